"""Finished runs, one file each, named after everything that the result depends on."""

from contextlib import suppress
from pathlib import Path

import msgspec

from ucverify.formats.files import write_atomically
from ucverify.formats.proof_file import read_proof, write_proof
from ucverify.harness.runner.solver_call import Attempt
from ucverify.model.case import Case
from ucverify.model.errors import InputError
from ucverify.model.proof import ProofPrices


class RunStore:
    """Holds claims, not verdicts: a stored run is audited again whenever it is used.

    Without a folder it keeps nothing.
    """

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder

    def load(self, key: str) -> Attempt | None:
        if self._folder is not None:
            with suppress(OSError, msgspec.DecodeError):
                return msgspec.json.decode((self._folder / f"{key}.json").read_bytes(), type=Attempt)
        return None

    def save(self, key: str, attempt: Attempt) -> None:
        """A crash or a hang may have been the machine's fault, so it is tried again next time."""
        if self._folder is not None and attempt.status != "failed" and not attempt.interrupted:
            write_atomically(self._folder / f"{key}.json", msgspec.json.encode(attempt))

    def load_prices(self, key: str, case: Case) -> ProofPrices | None:
        if self._folder is not None:
            with suppress(InputError):
                return read_proof(self._folder / f"{key}.proof.json", case).prices
        return None

    def save_prices(self, key: str, case: Case, prices: ProofPrices, bound: float) -> None:
        if self._folder is not None:
            write_proof(self._folder / f"{key}.proof.json", case, prices, bound)
