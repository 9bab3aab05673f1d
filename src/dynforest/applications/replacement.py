"""The search for the lightest edges that rejoin the pieces of a spanning tree."""

from __future__ import annotations

from collections import deque
from collections.abc import Container, Iterable, Iterator
from itertools import islice
from typing import Any

from dynforest.applications.disjoint import DisjointSets
from dynforest.link_cut import LinkCutTree

# Testing one edge on the link-cut tree costs about as much as walking over this many.
STEPS_PER_TEST = 48


class Site:
    """A vertex. `copies` has, for each neighbour, the edges to it from the lightest."""

    __slots__ = ("key", "degree", "copies")

    def __init__(self) -> None:
        self.key: Any = None
        self.degree = 0
        self.copies: dict[Site, list[Edge]] = {}


# (weight, serial number, one end, other end). Serial numbers differ, so ends are never compared.
Edge = tuple[Any, int, Site, Site]


def replacements(
    ends: list[Site], forest: LinkCutTree[Site], tree_edges: Container[int], spares: Iterable[Edge]
) -> list[Edge]:
    """Run two exact searches in step, and take the answer of the first to finish.

    One walks all pieces but the largest, given one of `ends` in each. The other tries `spares`,
    which has in order every spare edge that could cross.
    """
    piece_of = {end: end for end in ends}
    leaving: list[Edge] = []
    walks = deque((end, _walk(end, piece_of, tree_edges, leaving)) for end in ends)
    untried = iter(spares)
    found: list[Edge] = []
    joined: DisjointSets[Site] = DisjointSets()
    while len(walks) > 1:
        for _ in range(2):
            if len(walks) > 1:
                end, walk = walks.popleft()
                if next(islice(walk, STEPS_PER_TEST - 1, None), None):
                    walks.append((end, walk))
        if len(walks) > 1:
            if (edge := next(untried, None)) is None:
                return found
            _, _, a, b = edge
            if not forest.connected(a, b) and (
                len(ends) == 2 or joined.merge(forest.root(a), forest.root(b))
            ):
                found.append(edge)
                if len(found) == len(ends) - 1:
                    return found
    return _lightest_crossing(leaving, piece_of, walks[0][0])


def _walk(
    start: Site, piece_of: dict[Site, Site], tree_edges: Container[int], leaving: list[Edge]
) -> Iterator[bool]:
    """Label one piece, a step at a time. At its end, add the spare edges that leave it."""
    waiting, met = [start], []
    for site in waiting:
        for other, copies in site.copies.items():
            if piece_of.get(other) is not start:
                if copies[0][1] in tree_edges:
                    piece_of[other] = start
                    waiting.append(other)
                else:
                    met.append(copies[0])
            yield True
    leaving += [edge for edge in met if piece_of.get(edge[2]) is not piece_of.get(edge[3])]


def _lightest_crossing(leaving: list[Edge], piece_of: dict[Site, Site], rest: Site) -> list[Edge]:
    """Kruskal's algorithm on the pieces. A vertex with no label is in that of `rest`."""
    joined: DisjointSets[Site] = DisjointSets()
    return [
        edge
        for edge in sorted(leaving)
        if joined.merge(piece_of.get(edge[2], rest), piece_of.get(edge[3], rest))
    ]
