"""The transmission network, as data."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ucverify.model.bridges import bridges
from ucverify.model.errors import refuse_faults
from ucverify.model.plain import as_names, make_plain
from ucverify.model.series import Series, make_series, missing_faults, range_faults


@dataclass(frozen=True, kw_only=True)
class Line:
    """A branch. r and x are per unit, angles in degrees; flow counts from `from_bus` to `to_bus`."""

    name: str
    from_bus: str
    to_bus: str
    x: float
    r: float = 0.0
    limit_mw: float = math.inf
    tap: float = 1.0
    shift_deg: float = 0.0
    angle_min_deg: float = -math.inf
    angle_max_deg: float = math.inf
    limits_mw: Series = ()  # by period, in place of `limit_mw`; here 0 means that it can carry nothing
    emergency_mw: Series = ()  # after another line's outage; if empty, the normal limit
    overload_cost: Series = (math.inf,)  # $/MWh beyond the limits; infinite makes them hard

    def __post_init__(self) -> None:
        make_series(self)
        make_plain(self)
        if self.limit_mw == 0:
            object.__setattr__(self, "limit_mw", math.inf)
        refuse_faults(f"line {self.name}", self._faults())

    def _faults(self) -> Iterator[tuple[str, str]]:
        for field in ("x", "r", "tap", "shift_deg"):
            if not math.isfinite(getattr(self, field)):
                yield field, f"{getattr(self, field)} is not a finite number"
        if self.from_bus == self.to_bus:
            yield "to_bus", f"both ends are at bus {self.to_bus}"
        if not self.limit_mw > 0:
            yield "limit_mw", f"{self.limit_mw:g} is no rating: give a positive one, or 0 for unlimited"
        if self.tap <= 0:
            yield "tap", f"{self.tap:g} is not positive"
        if not self.angle_min_deg <= self.angle_max_deg:
            yield "angle_min_deg", "the minimum angle is above the maximum"
        if self.x == 0 and self.shift_deg:
            yield "shift_deg", "a phase shifter needs a reactance"
        yield from missing_faults(self, "overload_cost")
        yield from range_faults(self, "limits_mw emergency_mw overload_cost", 0, finite=False)


@dataclass(frozen=True, kw_only=True)
class Bus:
    """A bus takes `load_mw`, the period's `loads_mw`, and its share of the rest of the demand."""

    name: str
    load_share: float = 0.0
    load_mw: float = 0.0
    loads_mw: Series = ()

    def __post_init__(self) -> None:
        make_series(self)
        make_plain(self)
        faults = [
            (field, f"{getattr(self, field)} is not a finite number")
            for field in ("load_share", "load_mw")
            if not math.isfinite(getattr(self, field))
        ]
        refuse_faults(f"bus {self.name}", [*faults, *range_faults(self, "loads_mw")])


@dataclass(frozen=True, kw_only=True)
class Network:
    """Buses and lines. It may fall into islands, and must bear the outage of each line in `contingencies`."""

    buses: tuple[Bus, ...]
    lines: tuple[Line, ...]
    base_mva: float = 100.0
    contingencies: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "buses", tuple(self.buses))
        object.__setattr__(self, "lines", tuple(self.lines))
        object.__setattr__(self, "contingencies", tuple(dict.fromkeys(as_names(self.contingencies))))
        refuse_faults("network", self._faults())

    def bearable_outages(self, dc_model: str | None = None) -> tuple[str, ...]:
        """The lines whose outage islands nothing. Given a DC model, only what carries power is a path."""
        islanding = bridges([(line.from_bus, line.to_bus) for line in self.lines])
        if dc_model:
            islanding |= _last_paths(self.lines, dc_model)
        return tuple(line.name for at, line in enumerate(self.lines) if at not in islanding)

    def _faults(self) -> Iterator[tuple[str, str]]:
        names = Counter(bus.name for bus in self.buses)
        for field, counts in (("buses", names), ("lines", Counter(line.name for line in self.lines))):
            yield from (
                (field, f"'{name}' appears {count} times") for name, count in counts.items() if count > 1
            )
        for line in self.lines:
            for end in (line.from_bus, line.to_bus):
                if end not in names:
                    yield "lines", f"line {line.name} ends at unknown bus {end}"
        if not 0 < self.base_mva < math.inf:
            yield "base_mva", "must be a positive number"
        if self.contingencies:
            known, bearable = {line.name for line in self.lines}, set(self.bearable_outages())
            for name in self.contingencies:
                if name not in known:
                    yield "contingencies", f"there is no line {name}"
                elif name not in bearable:
                    yield "contingencies", f"the outage of line {name} would split the network"


def _last_paths(lines: tuple[Line, ...], dc_model: str) -> set[int]:
    """Lines that are the only way for power, as the others have no susceptance or cancel in parallel."""
    corridors: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for at, line in enumerate(lines):
        above, below = (1.0, line.x * line.tap) if dc_model == "matpower" else (line.x, line.r**2 + line.x**2)
        ends = min(line.from_bus, line.to_bus), max(line.from_bus, line.to_bus)
        corridors[ends][at] = above / below if below else math.inf
    live = [ends for ends, parallel in corridors.items() if math.fsum(parallel.values())]
    return {
        lost
        for parallel in (corridors[live[at]] for at in bridges(live))
        for lost in parallel
        if not math.fsum(susceptance for at, susceptance in parallel.items() if at != lost)
    }
