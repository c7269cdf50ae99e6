"""What the figures share. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, YELLOW, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
    "#F0E442",
    "#B4B4B4",
)
WIDTH = 9.0  # inches

SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "text.parse_math": False,  # names are text, dollar signs included
    "pdf.fonttype": 42,
}


class Drawing(NamedTuple):
    name: str
    caption: str
    figure: Figure


def short(name: str, length: int = 22) -> str:
    return name if len(name) <= length else name[: length - 1] + "…"


def label_hours(axes: Any, hours: int) -> None:
    axes.set(xlabel="Hour", xlim=(0.5, hours + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))


def label_rows(axes: Any, names: Sequence[str], most: int = 42) -> None:
    """Every name, or an even sample where they would overlap."""
    step = -(-len(names) // most)
    axes.set_yticks(range(0, len(names), step), [short(name) for name in names[::step]], fontsize=7)


def label_powers_of_ten(axes: Any) -> None:
    """Plain labels for a logarithmic axis, since mathematical text is off."""
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
