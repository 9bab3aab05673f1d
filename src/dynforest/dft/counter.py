"""A number per vertex, with additions along paths and over subtrees."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from typing import Any, Generic, Protocol, TypeVar

from dynforest.data.checks import V, VertexTable, checked_item
from dynforest.dft.tours import between
from dynforest.exact import exact, rounded
from dynforest.interface.caches import Caches
from dynforest.splay.core import Node, splay, successor
from dynforest.splay.fold import Folds


class _Deltas:
    """Numbers on some nodes of the tours, with sums over ranges."""

    def __init__(self, folds: Folds, owner: object) -> None:
        self.at: dict[Node, Any] = {}
        read = self.at.get
        self._fold = folds.add(("deltas", id(self)), [owner], operator.add, lambda n: read(n, 0))

    def add(self, node: Node | None, delta: Any) -> None:
        if node is not None:
            splay(node)
            self.at[node] = self.at.get(node, 0) + delta
            node.fresh = 0

    def before(self, node: Node) -> Any:
        splay(node)
        return self._under(node.left)

    def over_subtree(self, opening: Node) -> Any:
        inside = self._under(between(opening, opening.twin))
        return self.at.get(opening, 0) + inside + self.at.get(opening.twin, 0)

    def _under(self, top: Node | None) -> Any:
        return 0 if top is None else self._fold.total(top)


class Ledger:
    """The deltas behind one counter, which the tree corrects around each change of shape.

    A vertex's number is the sum of `steps` along the tour up to its opening, plus the sum of
    `lifts` over its subtree.
    """

    def __init__(self, folds: Folds, owner: object) -> None:
        self.steps = _Deltas(folds, owner)
        self.lifts = _Deltas(folds, owner)

    def number(self, opening: Node) -> Any:
        stepped = self.steps.before(opening) + self.steps.at.get(opening, 0)
        return stepped + self.lifts.over_subtree(opening)

    def before_extract(self, opening: Node, parent: Node | None) -> None:
        self.lifts.add(parent, self.lifts.over_subtree(opening))
        earlier, own = self.steps.before(opening), self.steps.over_subtree(opening)
        self.steps.add(successor(opening.twin), own)
        self.steps.add(opening, earlier)

    def before_insert(self, opening: Node, parent: Node, target: Node) -> None:
        self.lifts.add(parent, -self.lifts.over_subtree(opening))
        earlier, own = self.steps.before(target), self.steps.over_subtree(opening)
        self.steps.add(opening, -earlier)
        self.steps.add(target, earlier - own)

    def before_remove(self, opening: Node, parent: Node | None) -> None:
        self.lifts.add(parent, self.lifts.at.pop(opening, 0))
        for node in (opening, opening.twin):
            self.steps.add(successor(node), self.steps.at.pop(node, 0))

    def before_rebuild(self, old_tour: list[Node], new_tour: list[Node]) -> None:
        numbers = {}
        stepped = lifted = 0
        for node in old_tour:
            stepped += self.steps.at.pop(node, 0)
            if node.is_vertex:
                numbers[node] = stepped - lifted
                lifted += self.lifts.at.pop(node, 0)
            else:
                numbers[node.twin] += lifted
        previous = 0
        for node in new_tour:
            if node.is_vertex:
                self.steps.at[node], previous = numbers[node] - previous, numbers[node]

    def release(self) -> None:
        """The folds of the deltas expire with the same owner."""


V_co = TypeVar("V_co", covariant=True)


class Counted(Protocol[V_co]):
    """What a counter needs of its tree."""

    _nodes: VertexTable
    _folds: Folds
    _ledgers: Caches[Ledger]

    def __iter__(self) -> Iterator[V_co]: ...


class VertexCounter(Generic[V]):
    """A number for each vertex of a `DFTTree`, from `DFTTree.new_counter`.

    `counter[v]` reads or sets one in O(log n). Numbers start at 0 and stay with their vertices
    through every change of shape. Floats are added exactly, and rounded when read.
    """

    def __init__(self, tree: Counted[V]) -> None:
        self._tree = tree
        self._ledger = tree._ledgers.keep(id(self), Ledger(tree._folds, self), self)

    def __getitem__(self, v: V) -> Any:
        return rounded(self._ledger.number(self._tree._nodes[v]))

    def __setitem__(self, v: V, number: Any) -> None:
        opening = self._tree._nodes[v]
        delta = self._checked(number) - self._ledger.number(opening)
        self._ledger.steps.add(opening, delta)
        self._ledger.steps.add(successor(opening), -delta)

    def add_to_path(self, v: V, delta: Any) -> None:
        """Add `delta` to `v` and to each of its ancestors. O(log n).

        >>> counter = DFTTree.from_edges(["ab", "bc"]).new_counter()
        >>> counter.add_to_path("b", 5)
        >>> [counter[v] for v in "abc"]
        [5, 5, 0]
        """
        self._ledger.lifts.add(self._tree._nodes[v], self._checked(delta))

    def add_to_subtree(self, v: V, delta: Any) -> None:
        """Add `delta` to `v` and to each of its descendants. O(log n).

        >>> counter = DFTTree.from_edges(["ab", "bc"]).new_counter()
        >>> counter.add_to_subtree("b", 5)
        >>> [counter[v] for v in "abc"]
        [0, 5, 5]
        """
        opening, delta = self._tree._nodes[v], self._checked(delta)
        self._ledger.steps.add(opening, delta)
        self._ledger.steps.add(opening.twin, -delta)

    def _checked(self, number: Any) -> Any:
        number = checked_item(number, "counter's number")
        if not isinstance(number, float) and not hasattr(number, "denominator"):
            raise TypeError(f"a counter holds ints, floats and fractions, not {number!r}")
        return exact(number)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._tree,), [self[v] for v in self._tree]

    def __setstate__(self, numbers: list[Any]) -> None:
        for v, number in zip(self._tree, numbers):
            self[v] = number

    def __repr__(self) -> str:
        return f"<VertexCounter of {self._tree!r}>"
