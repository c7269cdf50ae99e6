"""bound."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ucverify.api.arguments import PathLike, require_limits
from ucverify.api.cases import load_case
from ucverify.formats.files import require_writable
from ucverify.formats.loader import CaseLike
from ucverify.harness.verify.case_notes import notes_on
from ucverify.harness.verify.infeasibility import explain
from ucverify.harness.verify.priced_bound import search_bound
from ucverify.harness.verify.solve import require_auditable
from ucverify.model.answers import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from ucverify.results.bound import Bound


def bound(
    case: CaseLike,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    out: PathLike | None = None,
    **rules: Any,
) -> Bound:
    """A cost below which the case has no schedule, from prices that anyone can check.

    `out` gets the proof, if there is a bound. `check(..., proof=out)` recomputes it with no solver.
    """
    loaded = load_case(case, **rules)
    require_limits(time_limit, DEFAULT_GAP)
    if out is not None:
        require_writable(Path(out))
    require_auditable(loaded)
    if violations := explain(loaded, elastic=False):
        found = Bound(case=loaded, violations=violations, message="the case has no feasible schedule")
    else:
        found = search_bound(loaded, time_limit)
    if out is not None and found.bound is not None:
        found.save(out)
    return replace(found, notes=tuple(notes_on(loaded)))
