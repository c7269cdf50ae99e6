"""The cost of a schedule in its parts, in words."""

from collections.abc import Iterator

from ucverify.model.words import money, mw
from ucverify.results.audited_schedule import Result
from ucverify.results.stored import Check

_KINDS = {
    "shortage": ("load is shed", "at bus"),
    "surplus": ("power is thrown away", "at bus"),
    "reserve": ("reserve is missing", "of"),
    "overload": ("lines are overloaded", "on line"),
}


def cost_line(result: Result) -> Iterator[Check]:
    if (cost := result.cost) is None:
        return
    fuel, switching = (money(part or 0.0, cost) for part in (result.fuel_cost, result.start_cost))
    words = f"{money(cost)} = {fuel} fuel + {switching} start-up and shut-down"
    for part, title in ((result.other_cost, "other costs less revenue"), (result.penalty_cost, "penalties")):
        if part and money(abs(part), cost) != money(0.0, cost):
            words += f" {'+' if part > 0 else '−'} {money(abs(part), cost)} {title}"
    yield Check("cost", None, words)
    yield from _penalty_lines(result, cost)


def _penalty_lines(result: Result, cost: float) -> Iterator[Check]:
    for kind, (what, where) in _KINDS.items():
        if own := [each for each in result.penalties if each.kind == kind]:
            worst, hours = max(own, key=lambda each: each.amount), len({each.hour for each in own})
            yield Check(
                "penalty",
                None,
                f"{money(sum(each.cost for each in own), cost)}: {what} in {hours} hour{'s' * (hours > 1)}, "
                f"the most in hour {worst.hour}: {mw(worst.amount)} {where} {worst.element}",
            )
