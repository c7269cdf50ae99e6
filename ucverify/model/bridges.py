"""The lines whose outage would split the network."""

from collections import defaultdict
from collections.abc import Sequence


def bridges(ends: Sequence[tuple[str, str]]) -> set[int]:
    """Their positions. In a spanning forest, a line is one unless some other line closes a loop over it."""
    neighbours = defaultdict(list)
    for at, (one, other) in enumerate(ends):
        neighbours[one].append((other, at))
        neighbours[other].append((one, at))
    depth: dict[str, int] = {}
    upward: dict[str, tuple[str, int]] = {}
    for root in neighbours:
        queue = [] if root in depth else [root]
        depth.setdefault(root, 0)
        for bus in queue:
            for other, line in neighbours[bus]:
                if other not in depth:
                    depth[other], upward[other] = depth[bus] + 1, (bus, line)
                    queue.append(other)
    in_forest = {line for _, line in upward.values()}
    found = set(in_forest)
    for at, (one, other) in enumerate(ends):
        while at not in in_forest and one != other:
            one, other = (one, other) if depth[one] >= depth[other] else (other, one)
            one, line = upward[one]
            found.discard(line)
    return found
