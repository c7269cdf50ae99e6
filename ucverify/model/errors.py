"""Errors that reach the user without a traceback."""

import difflib
from collections.abc import Iterable

MOST_PROBLEMS_SHOWN = 40


class InputError(ValueError):
    """Bad input. `problems` holds one sentence for each thing that is wrong."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        shown = list(self.problems[:MOST_PROBLEMS_SHOWN])
        if hidden := len(self.problems) - len(shown):
            shown.append(f"... and {hidden} more")
        return "\n".join(shown)


class UnsupportedError(InputError):
    """The case is sound, but this solver does not cover it."""


class FieldError(InputError):
    """Invalid fields of one element. Readers use `faults` to point at the cell."""

    faults: tuple[tuple[str, str], ...] = ()


class UndecidedError(RuntimeError):
    """Our own methods could not settle a question. It says nothing about the input."""


class WorkerLostError(RuntimeError):
    """Workers died again and again. Finished results are kept."""


def refuse_faults(element: str, faults: Iterable[tuple[str, str]]) -> None:
    """Raise if there is any (field, cause) pair."""
    if found := tuple(faults):
        error = FieldError(*(f"{element}, {field}: {cause}" for field, cause in found))
        error.faults = found
        raise error


def suggest(word: str, choices: Iterable[str]) -> str:
    """A hint to append to a message about a word that is not among the choices."""
    known = list(choices)
    if close := difflib.get_close_matches(word, known, n=1):
        return f"did you mean '{close[0]}'?"
    return "expected one of " + ", ".join(known[:30]) + (", ..." if len(known) > 30 else "")
