"""Table 7.1, and the choice of a reading where chapter 6 allows several."""

from dataclasses import dataclass

from ucverify.ga.adaptation import DECAYS
from ucverify.ga.thesis.homogeneity import MEASURES
from ucverify.model.errors import refuse_faults

_READINGS = {"homogeneity": tuple(MEASURES), "decay": DECAYS, "stopping": ("stalled", "periodic", "limit")}


@dataclass(frozen=True)
class Parameters:
    population: int = 50
    elite: int = 5
    crossover_rate: float = 0.7
    min_mutation_rate: float = 0.05
    max_mutation_rate: float = 0.8
    mutation_decay: float = 0.1
    homogeneity_interval: int = 20
    homogeneity_limit: float = 0.8
    max_generations: int = 5000
    local_search_interval: int = 100
    adaptive: bool = True
    local_search: bool = True
    homogeneity: str = "genes"
    decay: str = "relative"
    stopping: str = "stalled"

    def __post_init__(self) -> None:
        ranges: dict[str, tuple[float, float]] = {
            "population": (2, 100_000),
            "elite": (0, self.population),
            "max_mutation_rate": (self.min_mutation_rate, 1),
        }
        ranges |= dict.fromkeys(
            ("crossover_rate", "min_mutation_rate", "mutation_decay", "homogeneity_limit"), (0, 1)
        )
        ranges |= dict.fromkeys(
            ("homogeneity_interval", "max_generations", "local_search_interval"), (1, 10**9)
        )
        refuse_faults(
            "thesis-ga",
            [
                (name, f"must lie between {low:g} and {high:g}")
                for name, (low, high) in ranges.items()
                if not low <= getattr(self, name) <= high
            ]
            + [
                (name, f"must be one of {', '.join(choices)}")
                for name, choices in _READINGS.items()
                if getattr(self, name) not in choices
            ],
        )
