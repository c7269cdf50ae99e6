"""The two streams: results go to standard output, progress and errors to standard error."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

import typer
from rich.console import Console

from ucverify.model.errors import WorkerLostError

EXIT_STATUS = {"PASS": 0, "FAIL": 1, "UNDECIDED": 3}
BAD_INPUT, INTERRUPTED = 2, 130


def console(*, stderr: bool = False) -> Console:
    """Markup is off because names are text. Output that is piped is not wrapped."""
    piped = not (sys.stderr if stderr else sys.stdout).isatty() and "COLUMNS" not in os.environ
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=200 if piped else None)


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, allow_nan=False))


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Solvers print, also from C and from worker processes, and must not spoil --json."""
    sys.stdout.flush()
    saved = None
    with suppress(OSError):
        saved = os.dup(1)
        os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        if saved is not None:
            os.dup2(saved, 1)
            os.close(saved)


@contextmanager
def working(title: str, *, clock: bool = True) -> Iterator[Callable[[int, int, str], None]]:
    """A progress bar on a terminal, and plain lines elsewhere."""
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    errors = console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        *([TimeElapsedColumn()] if clock else []),
    )
    with (
        _stdout_to_stderr(),
        Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar,
    ):
        task = bar.add_task(title, total=None)

        def advance(done: int, total: int, line: str) -> None:
            bar.update(task, completed=done, total=total)
            if line:
                errors.print(f"[{done}/{total}] {line}", style="dim", soft_wrap=True)

        yield advance


@contextmanager
def resumable(advice: str) -> Iterator[None]:
    """Ends a study that was interrupted or lost its workers with `advice` on how to resume it."""
    try:
        yield
    except (KeyboardInterrupt, WorkerLostError) as error:
        print(f"{str(error) or 'Interrupted'}. {advice}", file=sys.stderr)
        raise typer.Exit(EXIT_STATUS["FAIL"] if isinstance(error, WorkerLostError) else INTERRUPTED) from None
