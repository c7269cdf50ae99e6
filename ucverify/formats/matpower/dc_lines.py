"""mpc.dcline as links. A line delivers PF − (LOSS0 + LOSS1·PF), so LOSS0 is a load at its far end."""

import math
from dataclasses import replace
from typing import Any

from ucverify.model.errors import refuse_faults
from ucverify.model.network import Bus
from ucverify.model.resources import Link

DC_COLUMNS = {"fbus": 0, "tbus": 1, "status": 2, "Pmin": 9, "Pmax": 10, "loss0": 15, "loss1": 16}


def dc_link(position: int, row: list[float], ends: list[str], cost: dict[str, Any]) -> tuple[Link, float]:
    """With its constant loss in MW. `cost` is its row of mpc.dclinecost, as the fields of a unit."""
    given = {name: row[at] for name, at in DC_COLUMNS.items()}
    refuse_faults("", [(name, f"{x} is not a finite number") for name, x in given.items() if math.isinf(x)])
    link = Link(
        name=f"dcline{position + 1}",
        from_bus=ends[0],
        to_bus=ends[1],
        min_mw=(given["Pmin"],),
        max_mw=(given["Pmax"],),
        efficiency=(1 - given["loss1"],),
        cost_linear=(_price(cost),),
    )
    return link, given["loss0"]


def _price(cost: dict[str, Any]) -> float:
    if points := cost.get("cost_points"):
        mw, dollars = max(points, key=lambda point: abs(point[0]))
        price = dollars / mw if mw else 0.0
        is_proportional = all(math.isclose(price * x, y, rel_tol=1e-12) for x, y in points)
    else:
        price = cost.get("cost_linear", 0.0)
        is_proportional = not (cost.get("cost_quadratic") or cost.get("cost_fixed"))
    if not is_proportional:
        refuse_faults(
            "", [("cost", "only a price for each MW is modelled, with no constant, square or bend")]
        )
    return float(price)


def with_constant_losses(buses: list[Bus], links: list[tuple[Link, float]]) -> list[Bus]:
    lost: dict[str, float] = {}
    for link, mw in links:
        lost[link.to_bus] = lost.get(link.to_bus, 0.0) + mw
    return [replace(bus, load_mw=bus.load_mw + lost[bus.name]) if bus.name in lost else bus for bus in buses]


def dc_notes(links: list[tuple[Link, float]]) -> list[str]:
    if not links:
        return []
    note = f"DC lines in service, read as links: {len(links)}. MATPOWER counts them only after toggle_dcline."
    if any(mw for _, mw in links):
        total = math.fsum(mw for _, mw in links)
        note += f" Their constant losses (LOSS0), {total:g} MW in all, are loads at their far ends."
    return [note]
