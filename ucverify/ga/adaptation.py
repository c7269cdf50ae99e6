"""The mutation rate of section 6.2.7, which jumps when the population grows too alike."""

from dataclasses import dataclass

DECAYS = ("relative", "points", "complete")


@dataclass
class MutationRate:
    """The decay is a share of the present rate, or `points` of probability. If `complete`, the rate jumps
    again only once it is back at the lowest.
    """

    lowest: float
    highest: float
    decay: float
    homogeneity_limit: float
    manner: str = "relative"

    def __post_init__(self) -> None:
        self.value = self.lowest

    def advance(self, homogeneity: float | None) -> None:
        """One generation on. `homogeneity` is None in a generation that does not measure it."""
        may_jump = self.manner != "complete" or self.value == self.lowest
        if may_jump and homogeneity is not None and homogeneity > self.homogeneity_limit:
            self.value = self.highest
        elif self.manner == "points":
            self.value = max(self.lowest, self.value - self.decay)
        else:
            self.value = max(self.lowest, self.value * (1 - self.decay))
