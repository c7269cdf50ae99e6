"""Buses and their loads, links, lines and transformers."""

import math
from typing import Any

import numpy as np

from ucverify.formats.pypsa_network.components import Components
from ucverify.formats.pypsa_network.periods import Periods
from ucverify.formats.pypsa_network.standard_types import LINE_TYPES, TRANSFORMER_TYPES, figures_of_types
from ucverify.model.arrays import Bools, Floats
from ucverify.model.bridges import bridges
from ucverify.model.network import Bus, Line
from ucverify.model.resources import Link

BASE_MVA = 100.0  # PyPSA's per-unit values are on 1 MVA


def bus_loads(buses: Components, loads: Components) -> Floats:
    position = {name: at for at, name in enumerate(buses.names)}
    taken = np.zeros((len(buses), buses.periods))
    places = np.array([position[bus] for bus in loads.buses("bus")], dtype=int)
    np.add.at(taken, places, -loads.static("sign")[:, None] * loads.series("p_set"))
    return taken


def loaded_buses(buses: Components, loads: Floats) -> tuple[Bus, ...]:
    return tuple(
        Bus(name=name, loads_mw=tuple(mw)) if np.ptp(mw) else Bus(name=name, load_mw=mw[0])
        for name, mw in zip(buses.names, loads)
    )


def links(links: Components, periods: Periods) -> list[Link]:
    low, high = links.limits("p_nom", "p_min_pu"), links.limits("p_nom", "p_max_pu")
    low, high = links.set_points("p_set", links.ordered("p_min_pu", low, high), high)
    efficiency, price = links.series("efficiency"), links.series("marginal_cost") * periods.cost_factor
    return [
        Link(
            name=name,
            from_bus=start,
            to_bus=end,
            min_mw=low[at],
            max_mw=high[at],
            efficiency=efficiency[at],
            cost_linear=price[at],
        )
        for at, (name, start, end) in enumerate(
            zip(links.own_names, links.buses("bus0"), links.buses("bus1"))
        )
    ]


def branches(buses: Components, lines: Components, transformers: Components) -> tuple[Line, ...]:
    """The lines, then the transformers."""
    found = (*_lines(buses, lines), *_transformers(buses, transformers))
    shorted = [at for at, line in enumerate(found) if line.x == 0]
    is_looped = np.zeros(len(found), dtype=bool)
    is_looped[shorted] = True
    is_looped[[shorted[at] for at in bridges([(found[at].from_bus, found[at].to_bus) for at in shorted])]] = (
        False
    )
    cause = "a loop without impedance leaves its flows free, which is not modelled; use links"
    lines.refuse(is_looped[: len(lines)], "x", cause)
    transformers.refuse(is_looped[len(lines) :], "x", cause)
    return found


def _lines(buses: Components, lines: Components) -> list[Line]:
    voltages = buses.static("v_nom")
    buses.refuse(voltages <= 0, "v_nom", "{:g} is not positive", voltages)
    voltage_at = dict(zip(buses.names, voltages))
    is_typed, (r, x) = figures_of_types(lines, "line_types", LINE_TYPES)
    km = lines.static("length") / _in_parallel(lines, is_typed)
    per_ohm = 1 / np.array([voltage_at[bus] for bus in lines.buses("bus0")]) ** 2
    r, x = np.where(is_typed, r * km, lines.static("r")), np.where(is_typed, x * km, lines.static("x"))
    plain = np.zeros(len(lines))
    return _branches(buses, lines, r * per_ohm, x * per_ohm, lines.static("s_nom"), plain + 1, plain)


def _transformers(buses: Components, transformers: Components) -> list[Line]:
    is_typed, (size, vsc, vscr, shift, neutral, step) = figures_of_types(
        transformers, "transformer_types", TRANSFORMER_TYPES
    )
    count = 100 * _in_parallel(transformers, is_typed)
    of_type = {
        "r": vscr / count,
        "x": np.sqrt(np.maximum(vsc**2 - vscr**2, 0)) / count,
        "s_nom": size,
        "tap_ratio": 1 + (transformers.static("tap_position") - neutral) * step / 100,
        "phase_shift": shift,
    }
    r, x, size, tap, shift = (
        np.where(is_typed, figures, transformers.static(name)) for name, figures in of_type.items()
    )
    transformers.refuse(size <= 0, "s_nom", "must be positive, since x is per unit of it")
    transformers.refuse(tap <= 0, "tap_ratio", "{:g} is not positive", tap)
    if transformers.stored.is_before(1, 3):
        shift[:] = 0.0
    elif table := transformers.series_table("phase_shift"):
        shifts = transformers.series("phase_shift")
        transformers.refuse(shifts != shifts[:, :1], "phase_shift", "a shift that varies is not modelled")
        shift = np.where([name in table.columns for name in transformers.names], shifts[:, 0], shift)
    transformers.refuse((x == 0) & (shift != 0), "x", "a phase shifter needs a reactance")
    return _branches(buses, transformers, r / size, x / size, size, tap, shift)


def _in_parallel(branches: Components, is_typed: Bools) -> Floats:
    count = np.where(is_typed, branches.static("num_parallel"), 1.0)
    branches.refuse(count <= 0, "num_parallel", "{:g} is not positive", count)
    return count


def _branches(
    buses: Components, branches: Components, r: Floats, x: Floats, size: Floats, tap: Floats, shift: Floats
) -> list[Line]:
    starts, ends = branches.buses("bus0"), branches.buses("bus1")
    branches.refuse(np.array([a == b for a, b in zip(starts, ends)]), "bus1", "both ends are at bus {}", ends)
    is_ac_bus = {name: carrier in ("", "AC") for name, carrier in zip(buses.names, buses.texts("carrier"))}
    is_ac, ends_in_ac = (np.array([is_ac_bus[bus] for bus in side], dtype=bool) for side in (starts, ends))
    branches.refuse(is_ac != ends_in_ac, "bus1", "a branch between an AC bus and another is not modelled")
    shares = branches.series("s_max_pu")
    limits = np.where(shares == 0, 0.0, size[:, None]) * shares
    angles = _angle_limits(branches, is_ac)
    found = []
    for at, name in enumerate(branches.own_names):
        is_steady = limits[at].min() == limits[at].max() > 0  # as `limit_mw`, 0 would mean unlimited
        rating: dict[str, Any] = {"limit_mw": limits[at].max()} | (
            {} if is_steady else {"limits_mw": limits[at]}
        )
        found.append(
            Line(
                name=name,
                from_bus=starts[at],
                to_bus=ends[at],
                x=BASE_MVA * (x[at] if is_ac[at] else r[at]),
                r=BASE_MVA * r[at],
                tap=tap[at],
                shift_deg=shift[at],
                angle_min_deg=-angles[at],
                angle_max_deg=angles[at],
                **rating,
            )
        )
    return found


def _angle_limits(branches: Components, is_ac: Bools) -> Floats:
    if branches.stored.is_before(1, 4):
        return np.full(len(branches), math.inf)
    angles = branches.static("v_ang_max")
    if branches.kind == "lines":  # one without a carrier has that of its buses
        binds = [carrier == "AC" if carrier else ac for carrier, ac in zip(branches.texts("carrier"), is_ac)]
        angles = np.where(binds, angles, math.inf)
    branches.refuse(~is_ac & (angles < math.inf), "v_ang_max", "an angle between DC buses is not modelled")
    return angles
