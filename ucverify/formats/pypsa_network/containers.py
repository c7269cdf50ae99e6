"""Recognises a network, and reads the tables of a CSV folder or a workbook."""

import csv
import io
import os
import re
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from ucverify.formats.files import read_text
from ucverify.formats.pypsa_network.live import is_live, live_tables
from ucverify.formats.pypsa_network.netcdf import netcdf_tables
from ucverify.formats.pypsa_network.stored import StoredNetwork, Table, table_of_rows
from ucverify.formats.pypsa_network.vocabulary import is_needed
from ucverify.formats.sheets.containers import read_sheets, table_suffix
from ucverify.model.errors import InputError

_SHORTENED_SHEETS = {
    "storage_units-soc_set": "storage_units-state_of_charge_set",
    "storage_units-eff_dispatch": "storage_units-efficiency_dispatch",
}
_HEADER_BYTES = 10_000


def is_network(source: Any) -> bool:
    if not isinstance(source, str | os.PathLike):
        return is_live(source)
    path = Path(source)
    with suppress(OSError, ValueError, KeyError, zipfile.BadZipFile):
        if path.is_dir():
            return _is_network_folder(path)
        if table_suffix(path) == ".xlsx":
            with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as listing:
                sheets = set(re.findall(rb'sheet [^>]*?name="([^"]*)"', listing.read(100 * _HEADER_BYTES)))
            return {b"network", b"snapshots", b"buses"} <= sheets and b"units" not in sheets
        return table_suffix(path) in (".nc", ".h5") and path.is_file()
    return False


def _is_network_folder(folder: Path) -> bool:
    """One written by hand may lack network.csv."""

    def has_column(table: str, column: bytes) -> bool:
        with suppress(OSError), (folder / f"{table}.csv").open("rb") as file:
            return column in re.findall(rb"\w+", file.readline(_HEADER_BYTES))
        return False

    return not (folder / "units.csv").exists() and (
        has_column("network", b"pypsa_version")
        or (has_column("generators", b"p_nom") and (folder / "buses.csv").exists())
    )


def read_stored(source: Any) -> StoredNetwork:
    if is_live(source):
        return StoredNetwork("the network", source.name or "network", live_tables(source))
    path = Path(source)
    if path.is_dir():
        return StoredNetwork(str(path), path.resolve().name, _folder_tables(path))
    if table_suffix(path) == ".h5":
        raise InputError(f"{path}: PyPSA's HDF5 export is not read; use export_to_netcdf")
    tables = _workbook_tables(path) if table_suffix(path) == ".xlsx" else netcdf_tables(path)
    return StoredNetwork(str(path), Path(path.name.removesuffix(".gz")).stem, tables)


def _folder_tables(folder: Path) -> dict[str, Table]:
    return {
        path.stem: table_of_rows(str(path), _csv_rows(path) if is_needed(path.stem) else [])
        for path in sorted(folder.glob("*.csv"))
    }


def _csv_rows(path: Path) -> list[list[str]]:
    try:
        return [row for row in csv.reader(io.StringIO(read_text(path)), strict=True) if any(row)]
    except csv.Error as error:
        raise InputError(f"{path}: is not a readable CSV file ({error})") from None


def _workbook_tables(path: Path) -> dict[str, Table]:
    tables = {}
    for sheet in read_sheets(path):
        name = _SHORTENED_SHEETS.get(sheet.title, sheet.title)
        rows = [cells for _, cells in sheet.rows] if is_needed(name) else []
        tables[name] = table_of_rows(f"{path}, sheet {sheet.title}", rows)
    return tables
