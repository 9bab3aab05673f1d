"""A forest of arcs that have room left, along which flow is sent in O(log n) a path."""

from __future__ import annotations

from dynforest.applications.flow.network import Residual
from dynforest.interface.capabilities import SupportsPathUpdates
from dynforest.monoid import ARGMIN


class ArcForest:
    """An edge's weight is the room on the arc from child to parent.

    The residual graph learns what went over an arc only when its edge is cut.
    """

    def __init__(self, residual: Residual, cls: type[SupportsPathUpdates[int]]) -> None:
        self.forest = cls.from_parents(dict.fromkeys(range(len(residual))))
        self._residual = residual
        self._parents: dict[int, int] = {}

    def is_root(self, v: int) -> bool:
        return v not in self._parents

    def link(self, child: int, parent: int) -> None:
        self.forest.link(child, parent, self._residual[child][parent])
        self._parents[child] = parent

    def cut(self, child: int, room: int | None = None) -> None:
        parent = self._parents.pop(child)
        if room is None:
            room = self.forest.weight(child, parent)
        self.forest.cut(child)
        self._residual[parent][child] += self._residual[child][parent] - room
        self._residual[child][parent] = room

    def cut_children(self, v: int) -> None:
        for child in [u for u in self._residual[v] if self._parents.get(u) == v]:
            self.cut(child)

    def cut_all(self) -> None:
        for child in list(self._parents):
            self.cut(child)

    def send(self, v: int, root: int, most: int | None = None) -> int:
        """Send what fits from `v` to its root, cut the arcs that fill, and return the amount."""
        (child, _), room = self.forest.path_weight(v, root, ARGMIN)
        amount: int = room if most is None else min(room, most)
        self.forest.update_path_weights(v, root, -amount)
        room -= amount
        while not room:  # a tie goes to the arc nearest the root, so the rest stay on the path
            self.cut(child, 0)
            if child == v:
                break
            (child, _), room = self.forest.path_weight(v, child, ARGMIN)
        return amount
