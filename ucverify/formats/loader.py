"""Any way of naming a case, to the case."""

import os
from pathlib import Path

from ucverify.formats.bundled import BUNDLED, read_bundled
from ucverify.formats.case_tables.sources import read_case_folder, read_case_workbook
from ucverify.formats.matpower.matlab import read_struct
from ucverify.formats.matpower.reader import matpower_case
from ucverify.formats.pglib_uc import read_pglib_uc
from ucverify.model.case import Case
from ucverify.model.errors import FieldError, InputError, suggest

CaseLike = Case | str | os.PathLike[str]

_READERS = {
    ".xlsx": read_case_workbook,
    ".xlsm": read_case_workbook,
    ".json": read_pglib_uc,
    ".m": lambda path: matpower_case(path, path.stem, read_struct(path)),
}


def read_case(source: CaseLike) -> Case:
    if isinstance(source, Case):
        return source
    path = Path(source)
    if isinstance(source, str) and source in BUNDLED:
        bundled = read_bundled(source)
        if (path / "units.csv").exists() and read_case_folder(path) != bundled:
            raise InputError(
                f"{source}: names both a bundled case and a folder that differs from it; "
                f"write ./{source} for the folder"
            )
        return bundled
    try:
        if not path.exists():
            raise InputError(
                f"{source}: no such file, folder or bundled case; {suggest(str(source), BUNDLED)}"
            )
        if path.is_dir():
            return read_case_folder(path)
        if path.suffix.lower() not in _READERS:
            raise InputError(
                f"{path}: a case is a folder of tables, an .xlsx workbook, "
                "a pglib-uc .json or a MATPOWER .m file"
            )
        return _READERS[path.suffix.lower()](path)
    except FieldError as error:
        raise InputError(*(f"{path}, {field}: {cause}" for field, cause in error.faults)) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
