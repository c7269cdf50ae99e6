"""The arrays of MATLAB and NumPy files. Nothing is ever unpickled."""

import io
import math
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ucverify.formats.files import MAX_FILE_BYTES, limit_unpacked
from ucverify.formats.sheets.sheet import Sheet, limit_cells, make_sheet
from ucverify.model.errors import InputError

_MAT_HEADER_BYTES = 128
_MAT_COMPRESSED = 15


def read_npy(data: bytes, origin: str) -> list[Sheet]:
    return [_sheet(_load_npy(data, origin), origin, "")]


def read_npz(data: bytes, origin: str) -> list[Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    arrays = {name.removesuffix(".npy"): _load_npy(archive.read(name), origin) for name in archive.namelist()}
    return _sheets(arrays, origin)


def _load_npy(data: bytes, origin: str) -> Any:
    file, npy = io.BytesIO(data), np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise InputError(f"{origin}: holds pickled objects, which could run code; save an array of numbers")
    limit_cells(math.prod(shape), origin)
    limit_unpacked(math.prod(shape) * dtype.itemsize, origin)
    return np.load(io.BytesIO(data), allow_pickle=False)


def read_mat(data: bytes, origin: str) -> list[Sheet]:
    if data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{origin}: MATLAB's format 7.3 is not read; save it again with save(..., '-v7')")
    from scipy.io import loadmat

    if data.startswith(b"MATLAB"):
        _limit_compressed(data, origin)
    variables = {
        name: value for name, value in loadmat(io.BytesIO(data)).items() if not name.startswith("__")
    }
    return _sheets(dict(pair for name, value in variables.items() for pair in _fields(name, value)), origin)


def _limit_compressed(data: bytes, origin: str) -> None:
    order = "<" if data[_MAT_HEADER_BYTES - 2 : _MAT_HEADER_BYTES] == b"IM" else ">"
    at, unpacked = _MAT_HEADER_BYTES, 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        at += 8 + size
        if kind == _MAT_COMPRESSED:
            unpacked += len(zlib.decompressobj().decompress(data[at - size : at], MAX_FILE_BYTES + 1))
            limit_unpacked(unpacked, origin)


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A struct gives each of its fields, and a cell array of matrices each of those."""
    if type(value).__name__ == "MatlabOpaque":
        yield name, np.array("a MATLAB object; use table2array or writetable")
    elif isinstance(value, np.ndarray) and value.dtype.names:
        for at, record in enumerate(value.flat, 1):
            for field in value.dtype.names:
                yield from _fields(
                    f"{name}({at}).{field}" if value.size > 1 else f"{name}.{field}", record[field]
                )
    elif value.dtype == object and any(np.size(each) > 1 or each.dtype.kind in "OV" for each in value.flat):
        for at, each in enumerate(value.flat, 1):
            yield from _fields(f"{name}{{{at}}}", each)
    else:
        yield name, value


def _sheets(arrays: dict[str, Any], origin: str) -> list[Sheet]:
    limit_cells(sum(math.prod(array.shape) for array in arrays.values()), origin)
    return [_sheet(array, f"{origin}, variable {name}", name) for name, array in arrays.items()]


def _sheet(array: Any, origin: str, name: str) -> Sheet:
    return make_sheet(origin, enumerate(_rows(array), 1) if math.prod(array.shape) else [], ".", name)


def _rows(array: Any) -> list[list[Any]]:
    array = array.toarray() if hasattr(array, "toarray") else array
    if array.dtype.names:
        return [list(array.dtype.names), *([_scalar(each) for each in record] for record in array.flat)]
    array = array.squeeze() if array.ndim > 2 else array
    if array.ndim > 2:
        return [[f"an array of {array.ndim} dimensions"]]
    array = array if array.ndim == 2 else array.reshape(-1, 1)
    if array.dtype.kind in "biu" or array.dtype == np.float64:
        return array.tolist()
    return [[_scalar(each) for each in row] for row in array]


def _scalar(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return _scalar(value.flat[0]) if value.size else ""
    if isinstance(value, np.floating):
        return float(str(value))  # the shortest decimal of a float32, which widening would lose
    return value.decode("latin-1") if isinstance(value, bytes) else value.item()
