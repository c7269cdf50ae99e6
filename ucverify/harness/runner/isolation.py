"""Runs somebody else's solver in a process of its own.

There it can crash, hang, print or change what it likes without touching the audit or the other runs.
It is no sandbox: the solver has the user's rights.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from ucverify.harness.runner.process_pools import enable_process_pools
from ucverify.harness.runner.solver_call import Attempt, attempt
from ucverify.jit.clock import CLOCK
from ucverify.model.case import Case

_GRACE_SECONDS = 5.0  # beyond the time limit, for starting up and for winding down


class Packed(NamedTuple):
    """A function, with the import path and the working directory of its caller."""

    function: bytes
    import_path: list[str]
    directory: str


def attempt_apart(packed: Packed, case: Case, arguments: dict[str, Any], time_limit: float | None) -> Attempt:
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        request, reply = Path(folder, "request"), Path(folder, "reply")
        request.write_bytes(pickle.dumps((*packed, case, arguments)))
        command = [sys.executable, "-P", "-m", __name__, str(request), str(reply)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=2, start_new_session=True) as process:
            try:
                status = process.wait(None if time_limit is None else time_limit + _GRACE_SECONDS)
                cause = f"crashed: its process ended with status {status}"
            except subprocess.TimeoutExpired:
                cause = f"hung: no answer within the time limit of {time_limit:g} s"
            finally:
                _kill_with_children(process.pid)
        with contextlib.suppress(OSError, msgspec.DecodeError):
            return msgspec.json.decode(reply.read_bytes(), type=Attempt)
    return Attempt(status="failed", seconds=time.perf_counter() - started, message=cause)


def _kill_with_children(pid: int) -> None:
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            os.kill(pid, signal.SIGTERM)
        else:
            os.killpg(pid, signal.SIGKILL)


def _serve(request: Path, reply: Path) -> None:
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def die_with_the_parent() -> None:
        os.read(lifeline, 1)
        _kill_with_children(os.getpid())

    threading.Thread(target=die_with_the_parent, daemon=True).start()
    function, import_path, directory, case, arguments = pickle.loads(request.read_bytes())
    sys.path += [folder for folder in import_path if folder not in sys.path]
    with contextlib.suppress(OSError):  # a cluster's machine may not have it
        os.chdir(directory)

    def solve(*given: Any, **named: Any) -> Any:
        started = time.perf_counter()
        solver = pickle.loads(function)
        enable_process_pools()
        CLOCK.paused_seconds += time.perf_counter() - started  # its imports are no part of its run
        return solver(*given, **named)

    result = attempt(solve, case, arguments, ours=False)
    reply.write_bytes(msgspec.json.encode(result))
    sys.stdout.flush()
    os._exit(0)  # threads that the solver left running must not hold the answer up


if __name__ == "__main__":
    _serve(*map(Path, sys.argv[1:3]))
