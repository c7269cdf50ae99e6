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
    try:
        content = json.loads(read_text(path))
        version = content.get("format_version") if isinstance(content, dict) else None
        if version != RESULTS_VERSION:
            raise InputError(
                f"{path}: has format version {version!r}, and this ucverify reads {RESULTS_VERSION}"
            )
        return msgspec.convert(content, Study)
    except (json.JSONDecodeError, msgspec.ValidationError) as error:
        raise InputError(f"{path}: is not a results file of ucverify: {error}") from None
