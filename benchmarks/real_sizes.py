"""`exact` against SCIP, and `exact` and `ga` on pglib-uc. Parts: against_scip, rts_gmlc, ca."""

from collections.abc import Iterator

import ucverify
from benchmarks.common import peak_megabytes, print_table, run_parts
from benchmarks.public_sets import data_folder

HEADER = ("Case", "Solver", "Status", "Cost ($)", "Bound ($)", "Gap", "Time (s)")


def row(solution: ucverify.Solution, bound: float | None) -> tuple[str, ...]:
    cost, lowest = (float("nan") if each is None else each for each in (solution.cost, bound))
    return (
        solution.case.name,
        solution.solver,
        solution.status,
        f"{cost:,.2f}",
        f"{lowest:,.2f}",
        f"{cost / lowest - 1:.1e}",
        f"{solution.seconds:.0f}",
    )


def against_scip() -> None:
    runs = (("ieee24", "exact"), ("ieee24", "exact:scip"), ("kazarlis100", "exact"))
    solutions = (ucverify.solve(name, solver, time_limit=120) for name, solver in runs)
    print_table("To a gap of 1e-6, within 120 s", HEADER, (row(each, each.bound) for each in solutions))


def both_solvers(
    pattern: str, gap: float, exact_seconds: float, ga_seconds: float
) -> Iterator[tuple[str, ...]]:
    for path in sorted(data_folder("pglib-uc").glob(pattern)):
        exact = ucverify.solve(path, "exact", gap=gap, time_limit=exact_seconds)
        yield row(exact, exact.bound)
        yield row(ucverify.solve(path, time_limit=ga_seconds), exact.bound)


def rts_gmlc() -> None:
    print_table(
        ("rts_gmlc: exact to 1e-4 within 111 s, ga within 120 s"),
        HEADER,
        both_solvers("rts_gmlc*.json", 1e-4, 111, 120),
    )


def ca() -> None:
    print_table(
        "ca: exact to 1e-3 within 300 s, ga within 300 s", HEADER, both_solvers("ca_*.json", 1e-3, 300, 300)
    )
    print(f"Peak memory: {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    run_parts(against_scip, rts_gmlc, ca)
