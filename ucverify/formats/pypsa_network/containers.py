"""Recognises a network, and reads the tables of a CSV folder or a workbook."""

import csv
import io
import os
import re
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ucverify.formats.files import read_text
from ucverify.formats.pypsa_network.live import is_live, live_tables
from ucverify.formats.pypsa_network.netcdf import netcdf_tables
from ucverify.formats.pypsa_network.stored import StoredNetwork, Table, as_text, table_of_rows
from ucverify.formats.pypsa_network.vocabulary import DEFAULTS, TABLES, is_needed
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
        if path.suffix == ".csv":
            return (
                path.stem.partition("-")[0] in TABLES and path.is_file() and _is_network_folder(path.parent)
            )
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
    if path.suffix == ".csv":
        raise InputError(f"{path}: is one table of a PyPSA network; give its folder, {path.parent}")
    if table_suffix(path) == ".h5":
        raise InputError(f"{path}: PyPSA's HDF5 export is not read; use export_to_netcdf")
    tables = _workbook_tables(path) if table_suffix(path) == ".xlsx" else netcdf_tables(path)
    return StoredNetwork(str(path), Path(path.name.removesuffix(".gz")).stem, tables)


def _folder_tables(folder: Path) -> dict[str, Table]:
    return _tables(
        (path.stem, str(path), _csv_rows(path) if is_needed(path.stem) else [])
        for path in sorted(folder.glob("*.csv"))
    )


def _csv_rows(path: Path) -> list[list[str]]:
    text = read_text(path)
    header = re.sub(r'"[^"]*"', "", text.lstrip("\r\n").partition("\n")[0])
    if "," not in header and (parted := re.search(r"[;\t]", header)):
        mark = "semicolons" if parted[0] == ";" else "tabs"
        raise InputError(f"{path}: its cells are parted by {mark}; save it with commas and decimal points")
    try:
        return [row for row in csv.reader(io.StringIO(text), strict=True) if any(map(str.strip, row))]
    except csv.Error as error:
        raise InputError(f"{path}: is not a readable CSV file ({error})") from None


def _workbook_tables(path: Path) -> dict[str, Table]:
    sheets = {_SHORTENED_SHEETS.get(sheet.title, sheet.title): sheet for sheet in read_sheets(path)}
    return _tables(
        (name, f"{path}, sheet {sheet.title}", [cells for _, cells in sheet.rows] if is_needed(name) else [])
        for name, sheet in sheets.items()
    )


def _tables(grids: Iterable[tuple[str, str, Sequence[Sequence[Any]]]]) -> dict[str, Table]:
    """Each grid is a table's name, origin and rows. The first column must be one of labels."""
    tables, corners = {}, {}
    for name, origin, rows in grids:
        tables[name], corners[name] = table_of_rows(origin, rows), as_text(rows[0][0]) if rows else ""
    for name, table in tables.items():
        (kind, _, attribute), corner = name.partition("-"), corners[name]
        if not attribute and "name" in table.columns and kind in DEFAULTS and corner != "name":
            raise InputError(f"{table.origin}: the column name must come first")
        if attribute and kind in tables and corner in {*tables[kind].labels} - {"", "name", "snapshot"}:
            raise InputError(f"{table.origin}: the first column must hold the snapshots, not '{corner}'")
    return tables
