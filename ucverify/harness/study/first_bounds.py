"""The Lagrangian bound of each case of a study, found before its runs and saved beside them."""

from dataclasses import dataclass

from ucverify.harness.runner.run_cache import RunStore
from ucverify.harness.runner.task import key_of
from ucverify.harness.verify.priced_bound import audited_bound, first_bound
from ucverify.model.case import Case
from ucverify.model.proof import ProofPrices
from ucverify.model.words import money
from ucverify.results.bound import LAGRANGIAN, Bound


@dataclass(frozen=True)
class BoundJob:
    """`saved` are the prices of an earlier search, which then need only their audit."""

    case: Case
    time_limit: float | None
    saved: ProofPrices | None

    @classmethod
    def planned(cls, case: Case, time_limit: float | None, store: RunStore, *, fresh: bool) -> "BoundJob":
        saved = None if fresh else store.load_prices(key_of(case, LAGRANGIAN, time_limit), case)
        return cls(case, time_limit, saved)

    def run(self) -> Bound:
        return audited_bound(self.case, self.saved) if self.saved else first_bound(self.case, self.time_limit)

    def save(self, found: Bound, store: RunStore) -> None:
        if self.saved is None and found.prices is not None and found.bound is not None:
            key = key_of(self.case, LAGRANGIAN, self.time_limit)
            store.save_prices(key, self.case, found.prices, found.bound)


def progress_line(found: Bound) -> str:
    figure = f"none ({found.message})" if found.bound is None else money(found.bound)
    return f"{found.case.name} Lagrangian bound: {figure} in {found.seconds:.1f} s"
