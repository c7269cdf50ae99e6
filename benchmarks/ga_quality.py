"""The GAs against `exact`. Parts: systems, replicated, generated, race, ablation."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

import ucverify
from benchmarks.common import peak_megabytes, print_table, run_parts
from benchmarks.generated import study_cases
from benchmarks.public_sets import data_folder

SEEDS = range(10)
HEADER = (
    "Case",
    "Optimum ($)",
    "Solver",
    "Mean gap",
    "Worst gap",
    "Seeds within 1e-6",
    "Mean time (s)",
    "Longest (s)",
)


def over_seeds(
    name: str, rules: dict[str, Any], solvers: tuple[str, ...] = ("ga",)
) -> Iterator[tuple[object, ...]]:
    exact = ucverify.solve(name, "exact", **rules)
    title = ", ".join(
        [name, *("no network" if rule == "network" else f"{rule} {value}" for rule, value in rules.items())]
    )
    for solver in solvers:
        ucverify.solve("kazarlis10", solver, time_limit=0.01)  # loads the kernels
        runs = [ucverify.solve(name, solver, seed=seed, **rules) for seed in SEEDS]
        gaps = np.array([(run.cost or np.inf) / exact.cost - 1 for run in runs])
        seconds = [run.seconds for run in runs]
        yield (
            title,
            f"{exact.cost:,.2f}",
            solver,
            f"{gaps.mean():z.4%}",
            f"{gaps.max():z.4%}",
            (gaps < 1e-6).sum(),
            f"{np.mean(seconds):.1f}",
            f"{max(seconds):.1f}",
        )


def systems() -> None:
    variants: list[tuple[str, dict[str, Any]]] = [
        ("kazarlis10", {}),
        ("kazarlis10", {"cold_start": "after-shutdown"}),
        *(("ieee30", rules) for rules in ({}, {"ramp": "strict"}, {"ramp": "none"}, {"network": False})),
        ("ieee24", {}),
        ("ieee24", {"network": False}),
    ]
    rows = (
        row
        for name, rules in variants
        for row in over_seeds(name, rules, ("ga",) if rules else ("ga", "thesis-ga"))
    )
    print_table("The thesis's systems, 10 seeds", HEADER, rows)


def replicated() -> None:
    print_table(
        "Replicated systems, 10 seeds",
        HEADER,
        (row for size in (20, 40, 100) for row in over_seeds(f"kazarlis{size}", {})),
    )
    print(f"Peak memory, `exact` included: {peak_megabytes():.0f} MB")


def generated() -> None:
    """The first 30 cases for which `exact` finds a schedule. Tuning used seeds below 100, and 107."""
    solved = ((case, ucverify.solve(case, "exact", time_limit=25)) for case in study_cases(100))
    gaps = []

    def rows() -> Iterator[tuple[object, ...]]:
        for case, exact in itertools.islice((each for each in solved if each[1].feasible), 30):
            ga = ucverify.solve(case)
            cost = ga.cost or np.inf
            gaps.append(
                (cost / exact.cost - 1, cost / exact.bound - 1, ga.seconds, exact.status == "optimal")
            )
            yield (
                case.name,
                len(case.units),
                case.hours,
                len(case.lines),
                case.rules.ramp,
                exact.status,
                f"{gaps[-1][0]:z.4%}",
                f"{gaps[-1][1]:z.4%}",
                f"{ga.seconds:.1f}",
            )

    print_table(
        "Generated cases",
        ("Case", "Units", "Hours", "Lines", "Ramp", "exact", "To its cost", "To its bound", "Time (s)"),
        rows(),
    )
    to_cost, to_bound, seconds, proven = np.transpose(gaps)
    print(
        f"To exact's cost: mean {to_cost.mean():.4%}, worst {to_cost.max():.4%}. "
        f"To its bound: mean {to_bound.mean():.4%}, worst {to_bound.max():.4%}."
    )
    print(
        f"{proven.sum():.0f} proven, on which the worst gap is {to_bound[proven > 0].max():.4%}. "
        f"Longest run {seconds.max():.1f} s."
    )


def race() -> None:
    """Both clocks include setting up the model; neither includes importing or loading code."""

    def rows() -> Iterator[tuple[object, ...]]:
        ucverify.solve("kazarlis10", time_limit=0.01)
        for name in ("ieee24", "kazarlis100"):
            exact = ucverify.solve(name, "exact")
            runs = [exact, *(ucverify.solve(name, seed=seed, time_limit=3) for seed in SEEDS)]
            cold, *times = (
                next(
                    (point.seconds for point in run.history if (point.cost or np.inf) <= 1.001 * exact.cost),
                    np.inf,
                )
                for run in runs
            )
            yield (
                name,
                f"{cold:.2f}",
                f"{np.median(times):.3f}",
                f"{max(times):.3f}",
                f"{cold / np.median(times):.0f}",
            )

    print_table(
        "Seconds to come within 0.1% of the optimum",
        ("Case", "exact", "ga, median of 10", "ga, slowest", "Times sooner"),
        rows(),
    )


def ablation() -> None:
    """Mean gap to the best cost that any variant found, over four seeds, in equal time."""
    cases = [
        ucverify.load_case("kazarlis40"),
        next(study_cases(21)),
        next(study_cases(47)),
        ucverify.load_case(data_folder("pglib-uc") / "rts_gmlc_2020-01-27.json"),
    ]
    variants = {
        "ga, which has no adaptation": "",
        "with adaptation": "adaptive=true",
        "without the market": "market=false",
        "without local search": "local_search=false",
        "classical operators": "ring=false",
    }
    costs = np.array(
        [
            [
                [
                    ucverify.solve(case, f"ga:{options}", seed=seed, time_limit=4).cost or np.nan
                    for seed in range(4)
                ]
                for case in cases
            ]
            for options in variants.values()
        ]
    )
    gaps = costs / np.nanmin(costs, axis=(0, 2), keepdims=True) - 1

    def cell(own: Any) -> str:
        found = own[~np.isnan(own)]
        return (f"{found.mean():.4%}" if len(found) else "") + (
            f" ({len(own) - len(found)} infeasible)" if len(found) < len(own) else ""
        )

    print_table(
        "Ablation, 4 s a run",
        ("Variant", *(case.name for case in cases)),
        ((name, *map(cell, row)) for name, row in zip(variants, gaps)),
    )


if __name__ == "__main__":
    run_parts(systems, replicated, generated, race, ablation)
