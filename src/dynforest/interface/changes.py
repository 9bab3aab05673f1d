"""The primitive changes of a forest. Each is declared here once: what it reaches, and its inverse.

Listeners get one just before it is made, so its methods read the forest as it was. A move or a
bulk update may still be refused after that, so their inverses restore and do not reverse.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from dynforest.interface.stored import Change, Step

# A structure's object for one vertex. Its attribute `key` is the vertex. The interface only
# passes it back, and each structure's hooks name their own type: `Forest[V]` has no room for one.
Handle = Any
Edge = tuple[Handle, Handle]  # a child and its parent


class ForestChange(Change, is_abstract=True):
    """A change at `node`. What a listener does not ask of it costs nothing."""

    __slots__ = ()
    is_removal = False  # of `node`
    is_wide = False  # whether listing it may take more than O(log n)

    def values(self) -> Iterable[Handle]:
        """List the vertices that come, go or get a new value."""
        return (self.node,) * self.alters_vertices

    def edges(self) -> Iterable[Edge]:
        """List the edges that come or go. One that turns round does both."""
        return ()

    def weights(self) -> Iterable[Edge]:
        """List the edges that stay, and get a new weight."""
        return ()

    def pieces(self) -> Iterable[Handle]:
        """List a node, or None, of each tree that is new or may lose its other vertices."""
        return ()


# Steps name vertices and not nodes, as they may be played on another form of the forest. They go
# through `_library`, as a subclass's own call may do more than is to be undone.


def _next_sibling(forest: Any, child: Handle, parent: Handle) -> Any:
    return forest._next_sibling(child, parent) if forest._keeps_order else None


def _relinking(forest: Any, child: Handle, parent: Handle, before: Any = None) -> Step:
    edge = child.key, parent.key, forest._weight(child, parent), before
    return lambda target: target._relink(*edge)


def _moving_back(child: Handle, parent: Handle, before: Any = None) -> Step:
    v, above = child.key, parent.key
    if before is None:
        return lambda target: target._library.move(target, v, above)
    return lambda target: target._library.move(target, v, above, before=before)


def _cutting(child: Handle) -> Step:
    v = child.key
    return lambda target: target._library.cut(target, v)


def _restoring_values(forest: Any, nodes: Iterable[Handle]) -> Step:
    values = [(node.key, forest._value(node)) for node in nodes]
    return lambda target: target._restore_values(values)


def _restoring_weights(forest: Any, edges: Iterable[Edge]) -> Step:
    weights = [(a.key, b.key, forest._weight(a, b)) for a, b in edges]
    return lambda target: target._restore_weights(weights)


class AddVertex(ForestChange):
    """The one change that is told afterwards, since it makes `node`."""

    alters_vertices = True

    def pieces(self) -> Iterable[Handle]:
        return (self.node,)

    def inverse(self) -> list[Step]:
        v = self.node.key
        return [lambda target: target._library.remove_vertex(target, v)]


class Attach(ForestChange):
    """The root `node` is hung under `other`."""

    def edges(self) -> Iterable[Edge]:
        return ((self.node, self.other),)

    def inverse(self) -> list[Step]:
        u, v = self.node.key, self.other.key
        return [lambda target: target._library.remove_edge(target, u, v)]


class Detach(ForestChange):
    """`node` is cut from its parent, `other`."""

    edges = Attach.edges

    def pieces(self) -> Iterable[Handle]:
        return self.node, self.other

    def inverse(self) -> list[Step]:
        edge = self.structure, self.node, self.other
        return [_relinking(*edge, _next_sibling(*edge))]


class Move(ForestChange):
    """`node` leaves any parent that it has for `other`."""

    def edges(self) -> Iterable[Edge]:
        node, former = self.node, self.structure._parent(self.node)
        return ((node, self.other),) if former is None else ((node, former), (node, self.other))

    def pieces(self) -> Iterable[Handle]:
        return (self.structure._parent(self.node),)

    def inverse(self) -> list[Step]:
        node, former = self.node, self.structure._parent(self.node)
        if former is None:
            return [_cutting(node)]
        return [_moving_back(node, former, _next_sibling(self.structure, node, former))]


class Reroot(ForestChange):
    is_wide = True

    def edges(self) -> Iterable[Edge]:
        for child, parent in pairwise(self.structure._lineage(self.node)):
            yield from ((child, parent), (parent, child))

    def inverse(self) -> list[Step]:
        forest, steps = self.structure, []
        if forest._keeps_order:  # two everts leave each vertex of the path as a last child
            for edge in pairwise(forest._lineage(self.node)):
                if (before := forest._next_sibling(*edge)) is not None:
                    steps.append(_moving_back(*edge, before))
        root = forest._root_before_a_change(self.node).key
        return [*steps, lambda target: target._library.evert(target, root)]


class RemoveVertex(ForestChange):
    """`node` goes, with its edges. Its children become roots, or those of `other`, its parent."""

    alters_vertices = is_removal = is_wide = True

    def edges(self) -> Iterable[Edge]:
        forest, node = self.structure, self.node
        heads = [node] if self.other is None else [node, self.other]
        edges = [(child, head) for child in forest._children(node) for head in heads]
        return edges if (parent := forest._parent(node)) is None else [*edges, (node, parent)]

    def pieces(self) -> Iterable[Handle]:
        heirs = self.structure._heirs(self.node) if self.other is None else ()
        return self.structure._parent(self.node), *heirs

    def inverse(self) -> list[Step]:
        forest, node, v = self.structure, self.node, self.node.key
        steps = [
            _relinking(forest, child, node) if self.other is None else _moving_back(child, node)
            for child in reversed(forest._children(node))
        ]
        if (parent := forest._parent(node)) is not None:
            steps += Detach(forest, node, parent).inverse()
        return [*steps, _restoring_values(forest, [node]), lambda to: to._add_vertex(v, None)]


class SetValue(ForestChange):
    """`node` gets the value `other`."""

    alters_vertices = True

    def inverse(self) -> list[Step]:
        return [_restoring_values(self.structure, [self.node])]


class SetWeight(ForestChange):
    """`node` and `other` are the ends of the edge, in either order."""

    def weights(self) -> Iterable[Edge]:
        return (self.structure._child_first(self.node, self.other),)

    def inverse(self) -> list[Step]:
        return [_restoring_weights(self.structure, [(self.node, self.other)])]


# A bulk update may have no inverse, or none that is exact, so its items are kept. It is tried on
# each of them, since one that raised later could not be undone. `other` ends with the update.


class UpdatePath(ForestChange):
    alters_vertices = is_wide = True

    def values(self) -> list[Handle]:
        path: list[Handle] = self.structure._way(self.node, self.other[0])
        return path

    def inverse(self) -> list[Step]:
        forest, nodes = self.structure, self.values()
        for node in nodes:
            forest._action.apply(self.other[1], forest._value(node))
        return [_restoring_values(forest, nodes)]


class UpdateSubtree(UpdatePath):
    inverse = UpdatePath.inverse

    def values(self) -> list[Handle]:
        side: list[Handle] = self.structure._side_nodes(self.node, self.other[0])
        return side


class UpdatePathWeights(ForestChange):
    is_wide = True

    def weights(self) -> list[Edge]:
        forest = self.structure
        return [forest._child_first(*e) for e in pairwise(forest._way(self.node, self.other[0]))]

    def inverse(self) -> list[Step]:
        forest, edges = self.structure, self.weights()
        for edge in edges:
            forest._weight_action.apply(self.other[1], forest._weight(*edge))
        return [_restoring_weights(forest, edges)]
