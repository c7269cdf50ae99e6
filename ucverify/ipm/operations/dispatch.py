"""The dispatch of a case that uses a feature of operators' models."""

from dataclasses import replace

import numpy as np

from ucverify.ipm.operations.flows import Flows
from ucverify.ipm.operations.modes import ModeSearch
from ucverify.ipm.operations.rounds import Rounds
from ucverify.ipm.operations.units import Units
from ucverify.ipm.sparse.iterate import Settings
from ucverify.model.answers import DispatchAnswer
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError
from ucverify.model.features import NON_CONVEX, OPERATIONS
from ucverify.model.schedule import FUEL_ONLY, Multipliers, Weights


def dispatch_operations(
    case: Case, on: Bools, weights: Weights, settings: Settings, start: Floats | None
) -> DispatchAnswer:
    others = sorted(case.features & NON_CONVEX) + ["weights on fuel and losses"] * (weights != FUEL_ONLY)
    if others:
        raise UnsupportedError(
            f"ipm does not support {', '.join(others)} together with "
            f"{', '.join(sorted(case.features & OPERATIONS))}, which case {case.name} uses"
        )
    units, flows = Units(case, on), Flows(case)
    angles = np.repeat(flows.network.impossible_angles(), case.hours, axis=1)
    if units.are_contradictory or angles.any():
        return DispatchAnswer(status="infeasible", solver="ipm", ray=replace(_no_prices(case), angles=angles))
    rounds = Rounds(case, units, flows, settings)
    relaxed = rounds.solve(rounds.table.low, rounds.table.high)
    if "storage-modes" in case.features:
        return ModeSearch(case, rounds).dispatch(relaxed, start)
    return relaxed.answer


def _no_prices(case: Case) -> Multipliers:
    """All that the audit needs where one unit's limits contradict each other."""
    prices, lines, ramps = (
        np.zeros((len(each), case.hours)) for each in (case.bus_index, case.lines, case.units)
    )
    return Multipliers(prices=prices, lines=lines, angles=lines, ramps=ramps, reserve=np.zeros(case.hours))
