"""The variants of thesis-ga that the study of adaptation runs, and which of them it compares."""

from ucverify.harness.study.chapter7.experiment import ADAPTIVE, NON_ADAPTIVE

# What the adaptive rate averages when its test always fires: 0.8 · (1 − 0.9²⁰) / (0.1 · 20).
STEADY = f"{NON_ADAPTIVE},min_mutation_rate=0.35"
# If the non-adaptive GA of 7.3 lacked the local search too, it would always reach the last generation.
PLAIN = f"{NON_ADAPTIVE},local_search=false,stopping=limit"

_OF_THE_RATE = (
    *(f"homogeneity={each}" for each in ("pairs", "unanimous", "copies", "fitness")),
    *(f"decay={each}" for each in ("points", "complete")),
)
_OTHER_SEEDS = 100_000
_OF_STOPPING = ("stopping=periodic", "stopping=limit")


def contests(system: str) -> list[tuple[str, str]]:
    """Pairs of an adaptive and a non-adaptive GA. The thesis compares the two on kazarlis10 only."""
    if system != "kazarlis10":
        return [(ADAPTIVE, NON_ADAPTIVE)]
    return [
        (ADAPTIVE, NON_ADAPTIVE),
        *((f"{ADAPTIVE}:{each}", NON_ADAPTIVE) for each in _OF_THE_RATE),
        *((f"{ADAPTIVE}:{each}", f"{NON_ADAPTIVE},{each}") for each in _OF_STOPPING),
        (ADAPTIVE, STEADY),
        (ADAPTIVE, PLAIN),
    ]


def variants(system: str) -> list[str]:
    """The adaptive ones first."""
    return list(dict.fromkeys(solver for side in zip(*contests(system)) for solver in side))


def seeds_of(solver: str, seeds: list[int]) -> list[int]:
    """With the same seed both sides would begin from one population, and not be independent samples."""
    return [seed + _OTHER_SEEDS * solver.startswith(NON_ADAPTIVE) for seed in seeds]
