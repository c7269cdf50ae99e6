"""validate."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ucverify.api.arguments import PathLike
from ucverify.api.cases import case_sources, load_case
from ucverify.formats.files import require_writable
from ucverify.formats.loader import CaseLike
from ucverify.harness.study.cross_check import COST_TOLERANCE, OUTPUT_TOLERANCE, PRICE_TOLERANCE
from ucverify.harness.study.provenance import command_line, provenance
from ucverify.harness.study.run import OnProgress
from ucverify.harness.study.validation import chosen_solvers, validate_case
from ucverify.harness.verify.solve import require_auditable
from ucverify.report.validation import write_validation
from ucverify.results.validation import Validation


def validate(
    cases: CaseLike | Iterable[CaseLike] | None = None,
    solvers: str | Iterable[str] | None = None,
    *,
    out: PathLike | None = None,
    on_progress: OnProgress | None = None,
    **rules: Any,
) -> Validation:
    """Hold the IPM against cvxpy's solvers: by default every installed one, on the thesis's three systems.

    `out` gets the agreement table.
    """
    sources = case_sources(cases)
    loaded = [load_case(source, **rules) for source in sources]
    for case in loaded:
        require_auditable(case)
    names = [solvers] if isinstance(solvers, str) else list(solvers or ())
    chosen = chosen_solvers(names)
    if out is not None:
        require_writable(Path(out), folder=True)
    results = []
    for case in loaded:
        results.append(validate_case(case, chosen))
        if on_progress:
            on_progress(len(results), len(loaded), f"{case.name}: compared")
    tolerances = (
        f"cost {COST_TOLERANCE:g} relative, outputs {OUTPUT_TOLERANCE:g} MW, prices {PRICE_TOLERANCE:g}"
    )
    validation = Validation(
        command=command_line("validate", sources, {"solver": names}, rules),
        provenance=provenance(tolerances=tolerances),
        cases=results,
    )
    if out is not None:
        write_validation(validation, Path(out))
    return validation
