"""Flow limits that get a row only once they are broken, since there can be millions with contingencies."""

import numpy as np
from scipy import sparse

from ucverify.lagrange.grid import Grid
from ucverify.model.arrays import Floats, Ints
from ucverify.model.case import Case
from ucverify.model.rules import LEAST_OUTAGE_FACTOR, LEAST_SHIFT_FACTOR
from ucverify.model.series import in_periods

FEATURES = frozenset({"line-limits-by-period", "soft-lines", "contingencies", "cut-off-factors"})

_BLOCK = 128  # lines at once, which bounds the memory
_NEW_ROWS = 100  # in one review
_NEARLY_FULL = 0.9  # a row stays while it is loaded to this share of its limit
_INTACT = -1


class WatchedFlows:
    """A row is a line, the position of an outage or `_INTACT`, and the sign of the flow that it limits."""

    def __init__(self, case: Case, grid: Grid) -> None:
        lines, hours, self._grid = case.lines, case.hours, grid
        self._normal = np.array([in_periods(each.limits_mw, hours, each.limit_mw) for each in lines])
        self._emergency = np.array(
            [in_periods(each.emergency_mw or each.limits_mw, hours, each.limit_mw) for each in lines]
        )
        self._penalty = np.array([in_periods(each.overload_cost, hours) for each in lines])
        self._penalty *= in_periods(case.period_hours, hours)
        self._at_rest = grid.loadings(np.zeros((len(grid.island), 1)))[0]
        self._cut: sparse.csr_array | None = None
        if case.rules.flow_factors == "cut-off":
            blocks = map(grid.shift_factors, _blocks(len(lines)))
            kept = [sparse.csr_array(each * (np.abs(each) >= LEAST_SHIFT_FACTOR)) for each in blocks]
            self._cut = sparse.vstack(kept, format="csr")
        position = {line.name: at for at, line in enumerate(lines)}
        self._lost = np.array(
            [position[name] for name in case.network.contingencies] if case.network else [], int
        )
        self._shares = _outage_factors(case, grid, self._lost)
        self._watch(np.zeros((0, 3), dtype=int))

    def review(self, prices: Floats, injections: Floats) -> Floats:
        """Drops the idle rows and adds the most broken ones. Returns the prices of the new set."""
        is_full = self.overloads(injections) > (_NEARLY_FULL - 1) * self._limits
        stays = (prices != 0).any(axis=1) | (is_full & self.can_bind).any(axis=1)
        known = set(map(tuple, self.rows[stays].tolist()))
        broken = [row for _, *row in sorted(self._broken(injections)) if tuple(row) not in known][:_NEW_ROWS]
        self._watch(np.vstack([self.rows[stays], np.array(broken, dtype=int).reshape(-1, 3)]))
        return np.pad(prices[stays], ((0, len(broken)), (0, 0)))

    def congestion(self, prices: Floats) -> Floats:
        return self._factors.T @ prices

    def overloads(self, injections: Floats) -> Floats:
        return self._factors @ injections + self.overloads_at_rest

    def beyond_penalties(self, prices: Floats) -> tuple[float, Floats]:
        """The prices on a soft line share its penalty. Half the squared excesses, and their gradient."""
        excess = np.maximum(self._same_line @ prices - self.penalties, 0.0)
        return 0.5 * float((excess**2 / self._same_line.sum(axis=1)[:, None]).sum()), excess

    def within_penalties(self, prices: Floats) -> Floats:
        asked = self._same_line @ prices
        return prices * np.divide(
            self.penalties, asked, out=np.ones(asked.shape), where=asked > self.penalties
        )

    def proof_prices(self, prices: Floats) -> tuple[Floats, Floats]:
        """The tables `flow` and `contingency`."""
        line, outage, sign = self.rows.T
        signed, flow, is_intact = prices * sign[:, None], np.zeros(self._normal.shape), outage == _INTACT
        np.add.at(flow, line[is_intact], signed[is_intact])
        row, hour = np.nonzero(signed * ~is_intact[:, None])
        return flow, np.column_stack(
            [self._lost[outage[row]] + 1, line[row] + 1, hour + 1, signed[row, hour]]
        )

    def _watch(self, rows: Ints) -> None:
        self.rows, (line, outage, sign) = rows, rows.T
        factors, at_rest, limits = self._shift_factors(line), self._at_rest[line], self._normal[line]
        after = outage != _INTACT
        lost, share = self._lost[outage[after]], self._shares[line[after], outage[after], None]
        factors[after] += share * self._shift_factors(lost)
        at_rest[after] += share * self._at_rest[lost]
        limits[after] = self._emergency[line[after]]
        self.can_bind, self.penalties = np.isfinite(limits), self._penalty[line]
        self._factors, self._limits = factors * sign[:, None], np.where(self.can_bind, limits, 0.0)
        self.overloads_at_rest = at_rest * sign[:, None] - self._limits
        self._same_line = sparse.csr_array(line[:, None] == line, dtype=float)

    def _shift_factors(self, lines: Ints) -> Floats:
        if not len(lines):
            return np.zeros((0, len(self._grid.island)))
        if self._cut is not None:
            return self._cut[lines].toarray()
        return self._grid.centred(self._grid.shift_factors(lines).T).T

    def _broken(self, injections: Floats) -> list[tuple[float, int, int, int]]:
        """Minus the overload and the row: of each line as it is, and after its worst outage in each hour."""
        flows = (
            self._grid.loadings(injections)[0]
            if self._cut is None
            else self._cut @ injections + self._at_rest
        )
        found = []
        for sign in (1, -1):
            excess = (sign * flows - self._normal).max(axis=1)
            found += [(-excess[line], line, _INTACT, sign) for line in np.flatnonzero(excess > 0).tolist()]
        lost, hours = flows[self._lost], np.arange(flows.shape[1])
        largest, room = np.abs(lost).max(axis=1), (self._emergency - np.abs(flows)).min(axis=1)
        for line in np.flatnonzero(np.isfinite(room)).tolist():
            if not len(risky := np.flatnonzero(np.abs(self._shares[line]) * largest > room[line])):
                continue
            after = flows[line] + self._shares[line, risky, None] * lost[risky]
            worst = np.abs(after).argmax(axis=0)
            flow, named = after[worst, hours], set[int]()
            excess = np.abs(flow) - self._emergency[line]
            for hour in np.argsort(-excess)[: (excess > 0).sum()].tolist():
                if (outage := int(risky[worst[hour]])) not in named:
                    named.add(outage)
                    # A line's second outage waits behind the first ones of other lines.
                    found.append((-excess[hour] / len(named) ** 2, line, outage, int(np.sign(flow[hour]))))
        return found


def _blocks(count: int) -> list[Ints]:
    return [np.arange(start, min(start + _BLOCK, count)) for start in range(0, count, _BLOCK)]


def _outage_factors(case: Case, grid: Grid, lost: Ints) -> Floats:
    """Line by outage: the share of the lost line's flow that each line takes over."""
    shares = np.zeros((len(case.lines), len(lost)))
    for block in _blocks(len(lost)):
        lines, columns = lost[block], np.arange(len(block))
        transfers = np.zeros((len(grid.island), len(block)))
        transfers[grid.ends[lines, 0], columns], transfers[grid.ends[lines, 1], columns] = 1.0, -1.0
        flows = grid.transfer(transfers)
        around = 1 - flows[lines, columns]
        flows /= np.where(around == 0, np.inf, around)
        flows[lines, columns] = -1.0
        shares[:, block] = flows * (
            np.abs(flows) >= LEAST_OUTAGE_FACTOR * (case.rules.flow_factors == "cut-off")
        )
    return shares
