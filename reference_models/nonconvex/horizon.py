"""The global dispatch of a fixed commitment."""

from collections.abc import Callable

from reference_models.commitment.deadline import Deadline
from reference_models.nonconvex.fixed import FixedCommitment
from reference_models.nonconvex.mesh import Mesh
from reference_models.nonconvex.plant import Point
from reference_models.nonconvex.polish import Polisher
from reference_models.nonconvex.search import Search
from ucverify.model.arrays import Floats


class Horizon:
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
        self.whole.close(allowed)
