"""The tables of a .nc file, which is HDF5 inside."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from ucverify.formats.files import limit_unpacked, read_bytes
from ucverify.formats.pypsa_network.stored import Table, as_text, require_unique
from ucverify.formats.pypsa_network.vocabulary import TABLES, is_needed
from ucverify.model.errors import InputError


def netcdf_tables(path: Path) -> dict[str, Table]:
    import h5py

    data = read_bytes(path)
    if data.startswith(b"CDF"):
        raise InputError(f"{path}: netCDF 3 is not read; export it with the netCDF4 package installed")
    try:
        with h5py.File(io.BytesIO(data)) as file:
            if "buses_i" not in file:
                raise InputError(f"{path}: is not a PyPSA network: it has no variable buses_i")
            return _tables(str(path), file)
    except InputError:
        raise
    except Exception as error:  # the library raises many kinds on a damaged file
        raise InputError(f"{path}: is not a readable netCDF file ({error})") from None


def _tables(origin: str, file: Any) -> dict[str, Table]:
    if "scenario" in file:
        raise InputError(f"{origin}, variable scenario: a scenario is not modelled")
    attributes = {
        name.removeprefix("network_"): np.ravel(value)[:1]
        for name, value in file.attrs.items()
        if name.startswith("network_") and np.size(value) == 1
    }
    tables, unpacked = {"network": Table(f"{origin}, attributes", ["1"], attributes)}, 0

    def cells(variable: str) -> Any:
        nonlocal unpacked
        unpacked += file[variable].nbytes
        limit_unpacked(unpacked, origin)
        return _values(file[variable])

    def labels(variable: str) -> list[str]:
        return list(map(as_text, cells(variable)))

    for kind in TABLES:
        if (index := f"{kind}_i" if f"{kind}_i" in file else kind) not in file:
            continue
        static = tables[kind] = Table(f"{origin}, {kind}", labels(index), {})
        for variable in file:
            attribute, place = variable.removeprefix(f"{kind}_"), f"{origin}, variable {variable}"
            if attribute == variable or variable.endswith("_i"):
                continue
            if f"{variable}_i" not in file:
                static.columns[attribute] = cells(variable)
                if static.columns[attribute].shape != (len(static.labels),):
                    raise InputError(f"{place}: does not have one value for each of {index}")
            elif attribute.startswith("pw_"):
                tables[f"{kind}-{attribute[3:]}-pw"] = Table(place, [], {})
            elif is_needed(name := f"{kind}-{attribute.removeprefix('t_')}"):
                names, values = labels(f"{variable}_i"), cells(variable)
                require_unique(place, "column", names)
                positions = list(map(str, range(len(values))))
                tables[name] = Table(place, positions, dict(zip(names, values.T, strict=True)))
    return tables


def _values(variable: Any) -> Any:
    """With netCDF's encodings undone: text by the character, a code for empty cells, and packed numbers."""
    values, encoding = variable[()], variable.attrs
    if values.dtype == "S1" and values.ndim == 2:
        return np.array([b"".join(letters) for letters in values], dtype=object)
    if values.dtype.kind not in "fi":
        return values
    if "_FillValue" in encoding:
        values = np.where(values == encoding["_FillValue"], np.nan, values)
    return values * encoding.get("scale_factor", 1) + encoding.get("add_offset", 0)
