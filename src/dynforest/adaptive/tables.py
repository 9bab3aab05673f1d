"""The walking form's folds of subtrees, other than the sum. They go stale as the sums do."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any

from dynforest.adaptive.pointers import Vertex
from dynforest.interface.caches import Cache, Caches
from dynforest.interface.changes import ForestChange
from dynforest.interrupts import THREAD
from dynforest.monoid import ABSENT, Monoid

# The steps that a refold is charged for each stale vertex, and for each child that it reads.
FOLD_STEPS = 12, 4


def elements(nodes: list[Vertex], monoid: Monoid, of_weights: bool) -> list[Any]:
    """Lift the values of these vertices, or the weights above them."""
    lift = monoid.lift
    if lift is None:
        return [node.weight for node in nodes] if of_weights else [node.value for node in nodes]
    if of_weights:
        return [lift((node.key, node.up.key), node.weight) for node in nodes]
    return [lift(node.key, node.value) for node in nodes]


class Table(Cache):
    """One fold, with an entry for each fresh vertex. Of weights, it takes in the edge above."""

    def __init__(self, monoid: Monoid, of_weights: bool) -> None:
        self.op, self._lift = monoid.op, monoid.lift
        self.of_weights = of_weights
        self.folds: dict[Vertex, Any] = {}

    def element(self, node: Vertex) -> Any:
        if not self.of_weights:
            return node.value if self._lift is None else self._lift(node.key, node.value)
        lift = self._lift
        return node.weight if lift is None else lift((node.key, node.up.key), node.weight)

    def outdate(self, node: Vertex) -> None:
        pop = self.folds.pop
        while pop(node, ABSENT) is not ABSENT:
            node = node.up

    def refresh(self, tops: list[Vertex], charge: Callable[[int], None]) -> None:
        """Recompute the folds of these vertices, none of them a root if the fold is of weights."""
        folds, op, element = self.folds, self.op, self.element
        stale, children = [top for top in tops if top not in folds], len(tops)
        for node in stale:
            children += len(node.children)
            for child in node.children:
                if child not in folds:
                    stale.append(child)
        charge(FOLD_STEPS[0] * len(stale) + FOLD_STEPS[1] * children)
        for node in reversed(stale):
            total = element(node)
            for child in node.children:
                total = op(total, folds[child])
            folds[node] = total

    def total(
        self, singles: list[Vertex], tops: list[Vertex], charge: Callable[[int], None]
    ) -> Any:
        """Fold some single vertices and some whole subtrees."""
        self.refresh(tops, charge)
        parts = [*map(self.element, singles), *map(self.folds.__getitem__, tops)]
        return reduce(self.op, parts) if parts else ABSENT

    def release(self) -> tuple[()]:
        self.folds.clear()
        return ()


class Tables(Caches[Table]):
    def outdate(self, change: ForestChange) -> None:
        """Listen to the forest."""
        if not self.live:
            return
        edges, weights, values = [*change.edges()], change.weights(), change.values()
        try:
            for table in self.snapshot():
                for _, parent in edges:
                    table.outdate(parent)
                for node in (
                    [edge[0] for edge in (*edges, *weights)] if table.of_weights else values
                ):
                    table.outdate(node)
        except BaseException:  # a later climb would stop early, and take the rest to be stale
            THREAD.unfinished += 1
            self.clear()
            THREAD.unfinished -= 1
            raise
