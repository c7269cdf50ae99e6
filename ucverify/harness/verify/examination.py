"""All that can be established about a given schedule without the optimum."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from ucverify.audit.judge import audit, audit_commitment
from ucverify.harness.verify.claimed_cost import exceeds, is_between
from ucverify.harness.verify.convex_part import smoothed
from ucverify.harness.verify.dispatch import dispatch_commitment, settled_dispatch
from ucverify.harness.verify.global_dispatch import with_proof
from ucverify.harness.verify.infeasibility import explain
from ucverify.harness.verify.rounded_costs import NearbyCosts, printed_schedule, spans_a_zone
from ucverify.harness.verify.rounding import Finding, PrintedTable
from ucverify.model.answers import SEARCH_SECONDS
from ucverify.model.arrays import Floats
from ucverify.model.case import Case
from ucverify.model.errors import UndecidedError
from ucverify.model.features import LOCAL_OPTIMA
from ucverify.model.scale import forgiven_mw
from ucverify.model.schedule import Schedule
from ucverify.results.audited_schedule import AuditedSchedule
from ucverify.results.solution import Solution


def forgiven_for(case: Case, tolerance: float | None, *, printed: bool) -> Floats:
    """MW that a constraint may miss by in each hour, beyond any rounding."""
    if tolerance is None and printed:
        return np.array(forgiven_mw(case))
    return np.full(case.hours, case.scale.tolerance if tolerance is None else tolerance)


class Examination:
    """Each part is worked out when it is first needed. An explicit `tolerance` takes the rounding's place."""

    def __init__(
        self,
        case: Case,
        given: Schedule,
        tolerance: float | None,
        *,
        printed: bool,
        time_limit: float | None = None,
    ) -> None:
        self.case, self.given, self.tolerance, self.printed = case, given, tolerance, printed
        self.forgiven = forgiven_for(case, tolerance, printed=printed)
        self._search_seconds = min(SEARCH_SECONDS / 3, time_limit or np.inf)
        self._has_local_optima = given.output is not None and bool(case.features & LOCAL_OPTIMA)

    def of_reading(self, given: Schedule) -> "Examination":
        """A fresh examination on the same terms."""
        return Examination(
            self.case, given, self.tolerance, printed=self.printed, time_limit=self._search_seconds
        )

    def helped_by(self, proof: Solution | None) -> "Examination":
        """One that needs no global search for the redispatch, if `proof` has made that search."""
        if not (proof and self._has_local_optima):
            return self
        if (best := with_proof(self.quick_dispatch, self.given.on, proof)) is None:
            return self
        helped = self.of_reading(self.given)
        helped.quick_dispatch, helped.redispatch = self.quick_dispatch, best
        return helped

    @cached_property
    def redispatch(self) -> Solution:
        given = self.given
        return settled_dispatch(self.case, given.on, start=given.output, seconds=self._search_seconds)

    @cached_property
    def quick_dispatch(self) -> Solution:
        """The redispatch, or where that takes a global search, the local optimum next to the table."""
        if not self._has_local_optima:
            return self.redispatch
        return dispatch_commitment(self.case, self.given.on, start=self.given.output)

    @cached_property
    def schedule(self) -> AuditedSchedule | None:
        """The table as given or, for a commitment, its dispatch."""
        on, output = self.given.on, self.given.output
        if output is None:
            return self.redispatch.audited
        return AuditedSchedule(on, output, audit(self.case, on, output))

    @cached_property
    def _rounded(self) -> PrintedTable | None:
        given = self.given
        if given.output is None or given.rounding is None:
            return None
        return printed_schedule(
            self.case, given.on, given.output, given.rounding, np.array(forgiven_mw(self.case))
        )

    @cached_property
    def finding(self) -> Finding:
        case, on, schedule = self.case, self.given.on, self.schedule
        if schedule is None:
            return self._without_dispatch()
        if self.tolerance is not None and self.tolerance < case.scale.tolerance:
            return Finding(audit(case, on, schedule.output, self.tolerance).violations)
        if schedule.audit.feasible:
            return Finding()
        if self._rounded and self.tolerance is None:
            return self._within_rounding(self._rounded)
        return printed_schedule(case, on, schedule.output, 0.0, self.forgiven).finding

    def _within_rounding(self, rounded: PrintedTable) -> Finding:
        if rounded.finding.violations and spans_a_zone(rounded):
            unzoned = Examination(smoothed(self.case), self.given, None, printed=self.printed)
            if unzoned.feasible is not False:
                return Finding(doubt="a prohibited zone is narrower than the rounding; give more decimals")
        return rounded.finding

    def _without_dispatch(self) -> Finding:
        if self.redispatch.status == "infeasible":
            return Finding(explain(self.case, self.given.on))
        if violations := audit_commitment(self.case, self.given.on, float(self.forgiven.max())):
            return Finding(violations)
        if self.redispatch.status == "unbounded":
            return Finding(doubt="the commitment's cost has no lower limit, so it has no best dispatch")
        return Finding(doubt=self.redispatch.message)

    @cached_property
    def feasible(self) -> bool | None:
        if self.schedule is None and self.redispatch.status == "infeasible":
            return False
        return None if self.finding.doubt else not self.finding.violations

    @cached_property
    def _nearby(self) -> NearbyCosts | None:
        """Of the schedules that round to the table, if they are feasible."""
        rounded = self._rounded
        if rounded is None or rounded.finding.violations or rounded.finding.doubt:
            return None
        return NearbyCosts(rounded, self.given.on)

    @cached_property
    def feasible_cost(self) -> float | None:
        """Of the schedule that the table stands for and that meets every constraint, if there is one."""
        if not self.feasible or self.schedule is None:
            return None
        best = self.redispatch.cost if self.redispatch.feasible else None
        cost = self.schedule.audit.cost if self.schedule.audit.feasible else None
        with suppress(UndecidedError):
            if best is not None and (rounded_best := self._rounds_from(best)) is not None:
                return rounded_best
            cost = self._nearest_cost() if cost is None else cost
        # A table that is cheaper than the best dispatch gains that from the last digits alone.
        return max(cost, best) if cost is not None and best is not None and self._is_certified else cost

    @property
    def _is_certified(self) -> bool:
        return self.redispatch.status == "optimal"

    def _rounds_from(self, best: float) -> float | None:
        """The cost of a best dispatch that rounds to the table, if one does."""
        nearby, rounded, dispatch = self._nearby, self._rounded, self.redispatch.audited
        if not (nearby and rounded and dispatch and self.schedule) or rounded.finding.rests_on == "tolerance":
            return None
        if (np.abs(dispatch.output - rounded.table) <= rounded.reach + self.case.scale.tolerance).all():
            return best
        if not exceeds(self.case, self.schedule.audit.cost, best) and self.schedule.audit.feasible:
            return None
        if self.schedule.audit.cost - best > nearby.widest_change():
            return None
        cheapest = nearby.cheapest.found
        return None if exceeds(self.case, cheapest, best) else max(cheapest, best)

    def _nearest_cost(self) -> float | None:
        if self._nearby and self._rounded and self._rounded.finding.rests_on == "rounding":
            return self._nearby.nearest()
        if self.schedule is None or not self.redispatch.feasible:
            return None
        exact = forgiven_for(self.case, None, printed=False)
        anywhere = printed_schedule(self.case, self.given.on, self.schedule.output, np.inf, exact)
        if self.case.features & LOCAL_OPTIMA:  # a search for any feasible table would stray into other zones
            return NearbyCosts(anywhere, self.given.on).nearest(exactly=True)
        if anywhere.finding != Finding():
            return None
        return NearbyCosts(anywhere, self.given.on).nearest()

    @property
    def firm_cost(self) -> float | None:
        """The least that a schedule at hand costs without leaning on any tolerance."""
        if self.quick_dispatch.feasible:
            return self.quick_dispatch.cost
        return self.schedule.firm_cost(self.case) if self.schedule else None

    @cached_property
    def cost_range(self) -> tuple[float, float] | None:
        """The cheapest and the dearest schedule found within the rounding."""
        return (self._nearby.cheapest.found, self._nearby.dearest.found) if self._nearby else None

    def costs(self, claimed: float) -> bool | None:
        """Whether the schedule has this cost. None if that could not be settled."""
        if self.schedule is None:
            return False if self.feasible is False else None
        case, cost = self.case, self.schedule.audit.cost
        if self.finding.doubt:
            return None
        if self.finding.rests_on != "rounding":
            real = self.feasible_cost if self.finding.rests_on and self.feasible_cost is not None else cost
            if is_between(case, claimed, min(cost, real), max(cost, real)):
                return True
        if self.given.output is None and not self._is_certified:
            return None if is_between(case, claimed, self.redispatch.bound or -np.inf, cost) else False
        if self._nearby is None:
            return False
        widest = self._nearby.widest_change()
        if not is_between(case, claimed, cost - widest, cost + widest):
            return False
        try:
            cheapest, dearest = self._nearby.cheapest, self._nearby.dearest
        except UndecidedError:
            return None
        if is_between(case, claimed, cheapest.found, dearest.found):
            return True
        is_open = is_between(case, claimed, cheapest.limit, dearest.limit)
        return None if is_open or (self._rounded and spans_a_zone(self._rounded)) else False
