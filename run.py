"""Runs ucverify or its tests from a checkout, setting up a virtual environment first if need be.

python run.py compare     any ucverify command
python run.py test        the tests; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = Path(os.environ.get("UCVERIFY_VENV") or ROOT / ".venv").absolute()
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def install(extras: str) -> None:
    """Once for each state of pyproject.toml. Messages go to standard error, so that --json stays clean."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"ucverify{extras}.installed"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing ucverify{extras} into {ENVIRONMENT}, once.", file=sys.stderr)
    if not any(ENVIRONMENT.glob("*/pip*")) and subprocess.call(
        [sys.executable, "-m", "venv", ENVIRONMENT], stdout=sys.stderr
    ):
        sys.exit("The virtual environment could not be created; the reason is above.")
    if subprocess.call(
        [PYTHON, "-m", "pip", "install", "--quiet", "--editable", f"{ROOT}{extras}"], stdout=sys.stderr
    ):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("ucverify needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("[test]")
        os.chdir(ROOT)
        command = [PYTHON, "-m", "pytest", "--numprocesses=2", "--dist=worksteal", *arguments[1:]]
    else:
        install("")
        command = [PYTHON, "-P", "-m", "ucverify", *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(PYTHON, command)


if __name__ == "__main__":
    main(sys.argv[1:])
