"""The search for the lightest edges that rejoin the pieces of a spanning tree."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Container, Iterator
from itertools import islice
from typing import Any

from dynforest.applications.disjoint import DisjointSets
from dynforest.link_cut import LinkCutTree

# Testing one edge on the link-cut tree costs about as much as walking over this many.
STEPS_PER_TEST = 48


class Site:
    """A vertex. `copies` has, for each neighbour, the edges to it from the lightest."""

    __slots__ = ("key", "degree", "copies", "shrunk_to")

    def __init__(self) -> None:
        self.key: Any = None
        self.degree = self.shrunk_to = 0
        self.copies: dict[Site, list[Edge]] = {}


# (weight, serial number, one end, other end). Serial numbers differ, so ends are never compared.
Edge = tuple[Any, int, Site, Site]


SparesFrom = Callable[[Edge], Iterator[Edge]]  # the spare edges in order, from a given one on


def replacements(
    cuts: dict[Site, Edge],
    forest: LinkCutTree[Site],
    tree_edges: Container[int],
    spares_from: SparesFrom,
) -> list[Edge]:
    """Run two exact searches in step, given a vertex of each piece and the edge cut there.

    One walks all pieces but the largest. The other tries the spare edges in order, for the pieces
    that are still being walked. Either may finish first.
    """
    piece_of = {end: end for end in cuts}
    crossing: list[Edge] = []
    walked: list[Site] = []
    walks = deque((end, _walk(end, piece_of, tree_edges, crossing)) for end in cuts)
    scan = _scan(cuts, walked, forest, spares_from, crossing)
    while True:
        for _ in range(2):
            end, walk = walks.popleft()
            if next(islice(walk, STEPS_PER_TEST - 1, None), None):
                walks.append((end, walk))
            elif len(walks) > 1:
                walked.append(end)
            else:
                return _lightest(crossing, lambda site: piece_of.get(site, walks[0][0]))
        if not next(scan, False):
            return _lightest(crossing, forest.root) if len(crossing) > 1 else crossing


def _scan(
    cuts: dict[Site, Edge],
    walked: list[Site],
    forest: LinkCutTree[Site],
    spares_from: SparesFrom,
    crossing: list[Edge],
) -> Iterator[bool]:
    """Try one spare edge a step, and add those that cross, until the unwalked pieces are joined.

    No edge that leaves a piece is lighter than the one that was cut there.
    """
    roots = {end: forest.root(end) for end in cuts}  # of the unwalked pieces
    unwalked = dict.fromkeys(roots.values(), 1)  # how many of them each set of pieces has
    lightest_last = sorted(cuts, key=cuts.__getitem__, reverse=True)
    joined: DisjointSets[Site] = DisjointSets()
    edge: Edge | None = None
    while True:
        while walked:
            leader = joined.find(roots.pop(walked.pop()))
            if others := unwalked.pop(leader) - 1:
                unwalked[leader] = others
        if len(unwalked) < 2:
            return
        while lightest_last[-1] not in roots:
            lightest_last.pop()
        if edge is None or edge < cuts[lightest_last[-1]]:
            untried = spares_from(cuts[lightest_last[-1]])
        if (edge := next(untried, None)) is None:
            return
        if not forest.connected(edge[2], edge[3]):
            a, b = (joined.find(forest.root(end)) for end in edge[2:])
            if joined.merge(a, b):
                crossing.append(edge)
                if together := unwalked.pop(a, 0) + unwalked.pop(b, 0):
                    unwalked[b] = together
        yield True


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


def _lightest(crossing: list[Edge], piece_of: Callable[[Site], Site]) -> list[Edge]:
    """Kruskal's algorithm on the pieces."""
    joined: DisjointSets[Site] = DisjointSets()
    return [edge for edge in sorted(crossing) if joined.merge(piece_of(edge[2]), piece_of(edge[3]))]
