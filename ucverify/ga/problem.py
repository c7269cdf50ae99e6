"""A case as both GAs see it, and the way back from their schedules to an answer."""

from copy import deepcopy

import numpy as np

from ucverify.ipm.compiled.arrays import lay_out
from ucverify.ipm.compiled.snapping import snapped
from ucverify.ipm.kirchhoff import Kirchhoff
from ucverify.ipm.working_limits import working_fleet
from ucverify.model.arrays import Bools, Floats
from ucverify.model.case import Case
from ucverify.model.errors import UnsupportedError


class WorkingProblem:
    """In working units, and with finite working limits."""

    def __init__(self, case: Case, solver: str) -> None:
        fleet = working_fleet(case)
        if fleet is None:
            raise UnsupportedError(
                f"{solver} needs finite output limits for case {case.name}: "
                "its unlimited units can trade with each other at a profit without end"
            )
        self.fleet, (self._power, self.money) = fleet, fleet.working_units
        self.system, self.workspace, _ = lay_out(fleet, Kirchhoff(case, self._power))

    def warm_up(self) -> None:
        case = self.fleet.case
        nothing = np.zeros((len(case.generators), case.hours))
        self.output_in_mw(nothing[: len(case.units)] > 0, nothing)

    def output_in_mw(self, on: Bools, output: Floats) -> Floats:
        """On a copy of the workspace, which the search must find as it left it."""
        workspace = deepcopy(self.workspace)
        return snapped(self.system, workspace, self.fleet.limits(on), output) * self._power
