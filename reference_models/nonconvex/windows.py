"""Improves a dispatch by searching a few hours at a time, with the other hours held as they are."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from reference_models.commitment.deadline import Deadline
from reference_models.nonconvex.branching import BreakdownError
from reference_models.nonconvex.fixed import FixedCommitment
from reference_models.nonconvex.mesh import Mesh
from reference_models.nonconvex.polish import Polisher
from reference_models.nonconvex.search import Search

_NODES = 200
_SHARE_OF_GAP = 0.03  # that a window may leave of its hours' part


def search_windows(
    fixed: FixedCommitment, whole: Search, allowed: Callable[[], float], deadline: Deadline
) -> Iterator[int]:
    """Ever wider windows, up to half the horizon. Yields the work of each."""
    hours, width = len(fixed.frame.hours), 2
    while width <= hours / 2:
        for start in range(0, hours - width // 2, width // 2):
            window = range(start, min(start + width, hours))
            share = max(allowed(), _SHARE_OF_GAP * whole.gap) * len(window) / hours
            yield _search(fixed, whole, window, share, deadline)
        width += max(1, width // 3)


def _search(fixed: FixedCommitment, whole: Search, hours: range, allowed: float, deadline: Deadline) -> int:
    assert whole.best is not None
    plant, x, (first, last) = fixed.plant, whole.best.x.copy(), fixed.hours_of_rows
    columns = fixed.columns_of(hours)
    frame = fixed.frame.part(hours, columns, (last >= hours.start) & (first < hours.stop), x)
    search = Search(plant, frame, Mesh(plant, fixed.chains), Polisher(plant, frame, deadline), deadline)
    search.offer(start := plant.priced(frame, x[columns]))
    with suppress(BreakdownError):
        search.close(lambda: allowed, mip_max_nodes=_NODES)
    if search.best is not None and search.best.cost < start.cost - allowed / 100:
        x[columns] = search.best.x
        whole.settle(x)
    return search.work + 1
