"""The rows of the network: the balance of each island, and the limits that are watched."""

from typing import Any

import numpy as np
from scipy import sparse

from ucverify.ipm.operations.flows import Flows
from ucverify.ipm.operations.lines import ANGLE, INTACT, WatchedLimits
from ucverify.ipm.operations.program import Program
from ucverify.ipm.operations.table import Table
from ucverify.model.arrays import Bools, Floats, Ints
from ucverify.model.schedule import OutagePrice


class NetworkRows:
    """States its rows in `program`. Only the cells that are `free` appear in them; the rest are `fixed`."""

    def __init__(
        self,
        program: Program,
        table: Table,
        flows: Flows,
        limits: WatchedLimits,
        cells: Ints,
        free: Bools,
        fixed: Floats,
    ) -> None:
        self._flows, self._watched, self._shape = flows, limits.watched, limits.overload_cost.shape
        injections, island = table.injections(np.where(free, 0.0, fixed)), flows.network.island
        members = sparse.csr_array((np.ones(len(island)), (island, np.arange(len(island)))))
        self._balances = program.equal_to(-(members @ injections))
        given = limits.values(self._watched, *flows.at(injections))
        self._rows = program.at_most(limits.bounds(self._watched) - given)
        self._factors, self._kind = limits.factors()
        hour, line, state, side = self._watched.T
        hours, factors = self._shape[1], sparse.csr_array(self._factors)[self._kind].tocoo()
        on_injections = sparse.coo_array(
            (side[factors.row] * factors.data, (factors.row, factors.col * hours + hour[factors.row])),
            shape=(len(hour), injections.size),
        )
        weights = sparse.vstack([sparse.kron(members, sparse.eye_array(hours)), on_injections], format="csr")
        entries = (weights @ table.to_buses[:, free.ravel()]).tocoo()
        program.put(
            np.append(self._balances, self._rows)[entries.row], cells[free][entries.col], entries.data
        )

        # A soft line pays once in a period, for the worst of its overloads.
        soft = (state != ANGLE) & np.isfinite(limits.overload_cost[line, hour])
        self._soft, shared = np.unique((line * self._shape[1] + hour)[soft], return_inverse=True)
        self._overloads = program.variables(0.0, np.inf, limits.overload_cost.flat[self._soft])
        program.put(self._rows[soft], self._overloads[shared], -1.0)

    def overloads(self, values: Floats) -> Floats:
        overloads = np.zeros(self._shape)
        overloads.flat[self._soft] = values[self._overloads]
        return overloads

    def multipliers(self, duals: Floats) -> dict[str, Any]:
        hour, line, state, side = self._watched.T
        signed, network = side * duals[self._rows], self._flows.network
        by_kind = np.zeros((len(self._factors), self._shape[1]))
        np.add.at(by_kind, (self._kind, hour), signed)
        on_flows, on_v = np.zeros((2, *self._shape))
        for table, chosen in ((on_flows, state == INTACT), (on_v, state == ANGLE)):
            np.add.at(table, (line[chosen], hour[chosen]), signed[chosen])
        return {
            "prices": -duals[self._balances][network.island] - self._factors.T @ by_kind,
            "lines": on_flows,
            "angles": network.per_radian(on_v),
            "outages": tuple(
                OutagePrice(int(line[at]), int(self._flows.lost[state[at]]), int(hour[at]), float(signed[at]))
                for at in np.flatnonzero((state >= 0) & (signed != 0))
            ),
        }
