"""The mutation rate of section 6.2.7, which jumps when the population grows too alike."""

from dataclasses import dataclass


@dataclass
class MutationRate:
    lowest: float
    highest: float
    decay: float
    homogeneity_limit: float

    def __post_init__(self) -> None:
        self.value = self.lowest

    def advance(self, homogeneity: float | None) -> None:
        """One generation on. `homogeneity` is None in a generation that does not measure it."""
        if homogeneity is not None and homogeneity > self.homogeneity_limit:
            self.value = self.highest
        else:
            self.value = max(self.lowest, self.value * (1 - self.decay))
