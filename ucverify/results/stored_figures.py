"""Figures as data, for a report whose sections are not cases."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Series:
    """`marked` are the positions of the points to mark."""

    label: str
    x: list[float]
    y: list[float]
    marked: list[int] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Plot:
    name: str
    caption: str
    x_label: str
    y_label: str
    series: list[Series]
    mark: str  # what a marked point means
    steps: bool = False
    levels: dict[str, float] = field(default_factory=dict)  # horizontal lines
    second_axis: tuple[str, float] | None = None  # its label, and the y that counts as 1 there


@dataclass(frozen=True, kw_only=True)
class Commitments:
    """Each panel has a row for each unit, and in it a 0, a 1 or, for unknown, a ? for each hour."""

    name: str
    caption: str
    units: list[str]
    panels: dict[str, list[str]]
