"""The transmission network, as data."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from ucverify.model.errors import refuse_faults
from ucverify.model.plain import make_plain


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

    def __post_init__(self) -> None:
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


@dataclass(frozen=True, kw_only=True)
class Bus:
    """A bus takes `load_mw` in every hour, and its share of the rest of the demand."""

    name: str
    load_share: float = 0.0
    load_mw: float = 0.0

    def __post_init__(self) -> None:
        make_plain(self)
        faults = [
            (field, f"{getattr(self, field)} is not a finite number")
            for field in ("load_share", "load_mw")
            if not math.isfinite(getattr(self, field))
        ]
        refuse_faults(f"bus {self.name}", faults)


@dataclass(frozen=True, kw_only=True)
class Network:
    """Buses and lines. It may fall into islands."""

    buses: tuple[Bus, ...]
    lines: tuple[Line, ...]
    base_mva: float = 100.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "buses", tuple(self.buses))
        object.__setattr__(self, "lines", tuple(self.lines))
        refuse_faults("network", self._faults())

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
