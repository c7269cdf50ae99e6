"""Generators, as units and priced renewables."""

from typing import Any, NamedTuple

import numpy as np

from ucverify.formats.pypsa_network.components import ROUND_OFF, Components
from ucverify.formats.pypsa_network.periods import Periods
from ucverify.formats.pypsa_network.ramps import ramp_limits, without_idle_limits
from ucverify.model.arrays import Bools, Floats
from ucverify.model.errors import InputError
from ucverify.model.series import UnitSeries
from ucverify.model.unit import Renewable, Unit


class _Generator(NamedTuple):
    """`by_period` holds fields of `UnitSeries`, and `fields` those of `Unit` that cannot vary."""

    by_period: dict[str, Floats]
    status: list[bool | None]
    fields: dict[str, Any]

    @property
    def is_plain(self) -> bool:
        """Whether a renewable can state it."""
        low, high = self.by_period["p_min"], self.by_period["p_max"]
        return (
            self.fields["must_run"]
            and self.by_period.keys() <= {"p_min", "p_max", "cost_linear"}
            and bool(low.min() >= 0 and high.max() < np.inf)
        )


def units_and_renewables(generators: Components, periods: Periods) -> tuple[list[Unit], list[Renewable]]:
    if not len(generators):
        raise InputError(f"{generators.table.origin}: there is no active generator")
    everyone = _generators(generators, periods)
    is_unit = [not each.is_plain for each in everyone]
    if not any(is_unit):  # a case needs a unit
        is_unit[max(range(len(everyone)), key=lambda at: _likeness_to_a_unit(everyone[at]))] = True
    return (
        [_unit(each) for each, chosen in zip(everyone, is_unit) if chosen],
        [_renewable(each) for each, chosen in zip(everyone, is_unit) if not chosen],
    )


def _likeness_to_a_unit(generator: _Generator) -> tuple[bool, bool, float]:
    """Steady, large and of an ordinary price, since a case takes its scale of money from its units."""
    series = generator.by_period
    price = np.abs(series.get("cost_linear", 0.0)).max() * (series["p_max"].max() > 0)
    is_steady = not any(np.ptp(each) for each in series.values())
    return bool(price), is_steady, series["p_max"].max() / (price or 1.0)


def _generators(generators: Components, periods: Periods) -> list[_Generator]:
    committable, sign = generators.static("committable") == 1, generators.static("sign")[:, None]
    generators.refuse(sign[:, 0] == 0, "sign", "a generator that gives its bus nothing is not modelled")
    generators.refuse(committable & (sign[:, 0] < 0), "sign", "a committable load is not modelled")
    low, high, must, out = _limits(generators, committable)
    ramps, before = ramp_limits(generators, committable)
    hours, held_off = _history(generators, committable)
    generators.refuse(must & held_off, "p_set", "down_time_before keeps it off, so no schedule exists")
    generators.refuse(committable & (hours > 0) & (before < -ROUND_OFF), "p_init", "{:g} is negative", before)
    before = np.where(hours > 0, np.where(committable, np.maximum(before, 0), before) * sign[:, 0], np.nan)
    # The bus gets `sign` times what PyPSA calls the output.
    low, high = np.minimum(sign * low, sign * high), np.maximum(sign * low, sign * high)
    ramps = {field: np.abs(sign) * mw for field, mw in ramps.items()}
    up, down = ramps["ramp_up"], ramps["ramp_down"]
    ramps |= {"ramp_up": np.where(sign > 0, up, down), "ramp_down": np.where(sign > 0, down, up)}
    costs = {
        "cost_linear": generators.series("marginal_cost") * periods.cost_factor / sign,
        "cost_quadratic": generators.series("marginal_cost_quadratic") * periods.cost_factor / sign**2,
        "cost_fixed": generators.series("stand_by_cost") * periods.cost_factor * committable[:, None],
        "start_cost": generators.series("start_up_cost") * committable[:, None],
        "stop_cost": generators.series("shut_down_cost") * committable[:, None],
    }
    min_up, min_down = (
        np.maximum(generators.static(f"min_{way}_time") * committable, 1) for way in ("up", "down")
    )
    status = np.where(must, True, np.where(out | held_off, False, np.array(None)))
    found = []
    for at, (name, bus) in enumerate(zip(generators.own_names, generators.buses("bus"))):
        least, most = np.fmin(low[at].min(), before[at]), np.fmax(high[at].max(), before[at])
        binding = without_idle_limits({field: mw[at] for field, mw in ramps.items()}, least, most)
        series = {"p_min": low[at], "p_max": high[at]} | binding
        series |= {field: dollars[at] for field, dollars in costs.items() if dollars[at].any()}
        fields = {"name": name, "bus": bus, "must_run": not committable[at], "initial_hours": hours[at]}
        fields |= {"min_up": min_up[at], "min_down": min_down[at]}
        if binding and not np.isnan(before[at]):
            fields |= {"initial_mw": before[at], "p_min": least, "p_max": most}
        found.append(_Generator(series, status[at].tolist(), fields))
    return found


def _limits(generators: Components, committable: Bools) -> tuple[Floats, Floats, Bools, Bools]:
    """The least and the most MW while on, and where a committable generator must be on and off."""
    low, high = generators.limits("p_nom", "p_min_pu"), generators.limits("p_nom", "p_max_pu")
    switched, points = committable[:, None], generators.series("p_set")
    generators.refuse(switched & np.isinf(high), "p_nom", "a committable generator needs a finite size")
    for attribute, mw in (
        ("p_min_pu", low),
        ("p_max_pu", high),
        ("p_set", np.where(np.isnan(points), high, 0)),
    ):
        is_limited = np.isinf(mw).any(axis=1, keepdims=True) & np.isfinite(mw)
        generators.refuse(
            is_limited, attribute, "an infinite size with a limit in some periods is not modelled"
        )
    generators.refuse(switched & (low < 0), "p_min_pu", "a negative minimum with commitment is not modelled")
    rests = switched & (np.abs(points) <= ROUND_OFF)
    out = switched & ((low > high + ROUND_OFF) | (rests & (low > ROUND_OFF)))
    low, high = np.where(out, 0.0, low), np.where(out, 0.0, high)
    low, high = generators.set_points("p_set", generators.ordered("p_min_pu", low, high), high)
    low, high = (np.where(mw > -ROUND_OFF, np.maximum(mw, 0.0), mw) for mw in (low, high))
    for at in np.flatnonzero(out.any(axis=1) & ~out.all(axis=1)):  # limits mean nothing while it is out
        low[at, out[at]], high[at, out[at]] = low[at, ~out[at]].min(), high[at, ~out[at]].max()
    return low, high, switched & (points > ROUND_OFF), out


def _history(generators: Components, committable: Bools) -> tuple[Floats, Bools]:
    """`initial_hours`, and the periods in which a unit that was on is kept off nevertheless."""
    times = {
        name: generators.static(name) for name in ("up_time_before", "down_time_before", "min_down_time")
    }
    for name, periods in (times | {"min_up_time": generators.static("min_up_time")}).items():
        generators.refuse(committable & (periods % 1 > 0), name, "{:g} is not a whole number", periods)
    up, down, min_down = times.values()
    was_on = (up > 0) & ((down == 0) | generators.stored.is_before(1, 4))
    hours = np.where(was_on, up, -np.where(down > 0, down, np.maximum(min_down, 1)))
    waits = (min_down - down) * (committable & was_on & (down > 0))
    return np.where(committable, hours, 1.0), np.arange(generators.periods) < waits[:, None]


def _unit(generator: _Generator) -> Unit:
    """Its own fields are the loosest of any period, and a series is given only where it departs from them."""
    own = {
        field: values.min() if field in ("p_min", "start_minimum", "stop_minimum") else values.max()
        for field, values in generator.by_period.items()
    }
    own |= {field: max(own[field], 0.0) for field in ("ramp_up", "ramp_down") if field in own}
    own |= generator.fields
    varying: dict[str, Any] = {
        field: values for field, values in generator.by_period.items() if (values != own[field]).any()
    }
    return Unit(**own, by_period=UnitSeries(**varying, status=tuple(generator.status)))


def _renewable(generator: _Generator) -> Renewable:
    series = generator.by_period
    return Renewable(
        name=generator.fields["name"],
        bus=generator.fields["bus"],
        min_mw=tuple(series["p_min"]),
        max_mw=tuple(series["p_max"]),
        cost_linear=tuple(series.get("cost_linear", ())),
    )
