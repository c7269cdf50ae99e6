"""Finds an independent set of short loops in a graph. Short loops keep the loop law sparse."""

from collections import deque
from collections.abc import Iterable

Loop = list[tuple[int, int]]  # lines, each with +1 or -1 for its direction around the loop


class LoopFinder:
    """Lines are added one by one.

    Each that closes a loop is new to all earlier loops, so they are independent.
    """

    def __init__(self, buses: int, ends: list[tuple[int, int]]) -> None:
        self._ends = ends
        self._links: list[list[tuple[int, int, int]]] = [[] for _ in range(buses)]
        self._parent = list(range(buses))

    def island_of(self, bus: int) -> int:
        parent = self._parent
        while parent[bus] != bus:
            parent[bus] = parent[parent[bus]]
            bus = parent[bus]
        return bus

    def add(self, lines: Iterable[int]) -> list[Loop]:
        loops = []
        for line in lines:
            start, end = self._ends[line]
            if loop := self.loop_through(line):
                loops.append(loop)
            self._parent[self.island_of(end)] = self.island_of(start)
            self._links[start].append((end, line, 1))
            self._links[end].append((start, line, -1))
        return loops

    def loop_through(self, line: int) -> Loop:
        """The line and the shortest way back over the lines added so far; empty if there is none."""
        start, end = self._ends[line]
        if self.island_of(start) != self.island_of(end):
            return []
        reached_by = {end: (end, line, 1)}
        queue = deque([end])
        while start not in reached_by:
            bus = queue.popleft()
            for neighbour, link, direction in self._links[bus]:
                if neighbour not in reached_by:
                    reached_by[neighbour] = (bus, link, direction)
                    queue.append(neighbour)
        loop, bus = [(line, 1)], start
        while bus != end:
            bus, link, direction = reached_by[bus]
            loop.append((link, direction))
        return loop
