"""results.json."""

import json
from pathlib import Path

import msgspec

from ucverify.formats.files import read_text, write_atomically
from ucverify.model.errors import InputError
from ucverify.results.stored import RESULTS_VERSION, Study

FILE_NAME = "results.json"


def write_results(folder: Path, study: Study) -> None:
    write_atomically(folder / FILE_NAME, msgspec.json.encode(study))


def read_results(path: Path) -> Study:
    """`path` is the file or its folder."""
    path = path / FILE_NAME if path.is_dir() else path
    version = None
    try:
        content = json.loads(read_text(path))
        version = content.get("format_version") if isinstance(content, dict) else None
        # Version 2 only added fields, whose defaults are what version 1 meant.
        if version not in range(1, RESULTS_VERSION + 1):
            raise InputError(
                f"{path}: has format version {version!r}, and this ucverify reads up to {RESULTS_VERSION}"
            )
        return msgspec.convert(content, Study, str_keys=True)
    except (json.JSONDecodeError, msgspec.ValidationError) as error:
        kind = "ucverify" if version is None else f"format version {version}"
        raise InputError(f"{path}: is not a results file of {kind}: {error}") from None
