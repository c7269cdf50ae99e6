"""The global dispatch of a fixed commitment."""

import math
from collections.abc import Callable, Iterator

from reference_models.commitment.deadline import Deadline
from reference_models.nonconvex.blocks import Blocks
from reference_models.nonconvex.fixed import FixedCommitment
from reference_models.nonconvex.mesh import Mesh
from reference_models.nonconvex.plant import Point
from reference_models.nonconvex.polish import Polisher
from reference_models.nonconvex.search import Search
from reference_models.nonconvex.windows import search_windows
from ucverify.model.arrays import Floats

_SHARE_OF_GAP = 0.08  # that the blocks may leave open in one pass
_LIKELY_GAP = 0.03  # until there is a dispatch


class Horizon:
    """Blocks raise the bound and windows lower the cost, with half the work. One search does the rest."""

    def __init__(
        self, fixed: FixedCommitment, deadline: Deadline, on_better: Callable[[Point], None]
    ) -> None:
        self._fixed, self._deadline = fixed, deadline
        self._mesh = Mesh(fixed.plant, fixed.chains)
        self._polisher = Polisher(fixed.plant, fixed.frame, deadline)
        self.whole = Search(fixed.plant, fixed.frame, self._mesh, self._polisher, deadline, on_better)

    def start_from(self, output: Floats) -> None:
        if (point := self._polisher.nearest(self._fixed.by_cell(output))) is not None:
            self.whole.settle(point.x)

    def close(self, allowed: Callable[[], float]) -> None:
        if len(self.whole.frame.hours) > 1:
            for _ in self._in_parts(allowed):
                if self.whole.gap <= allowed() or self._deadline.passed:
                    break
        self.whole.close(allowed)

    def _in_parts(self, allowed: Callable[[], float]) -> Iterator[None]:
        """Pauses after each search."""
        fixed, whole, (first, last) = self._fixed, self.whole, self._fixed.hours_of_rows
        is_convex = not whole.relax(allowed).linear.integers and not fixed.plant.losses
        if is_convex or not math.isfinite(whole.bound):
            return
        yield
        blocks = Blocks(fixed, whole, self._mesh, self._deadline)
        windows = search_windows(fixed, whole, allowed, self._deadline) if (first < last).any() else iter(())
        work_on_windows = math.inf  # until the single hours have given their dispatch

        def wanted() -> float:
            gap = whole.gap if whole.best else _LIKELY_GAP * abs(whole.bound)
            return max(0.9 * allowed(), _SHARE_OF_GAP * gap)

        while True:
            tolerance = wanted()
            for _ in blocks.close(tolerance):
                yield
                while 2 * work_on_windows < blocks.work and (work := next(windows, 0)):
                    work_on_windows += work
                    yield
            if (x := blocks.joined()) is None:
                return
            whole.settle(x)
            yield
            while whole.best is None:
                whole.close(allowed, mip_max_improving_sols=1)
                yield
            if not blocks.merge(x) and wanted() > 0.99 * tolerance:
                return
            work_on_windows = 0 if math.isinf(work_on_windows) else work_on_windows
