"""Paths and sides of a contracted tree, as O(log n) of its clusters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from dynforest.top.rounds import Arc, Span, Vertex


def route(a: Vertex, b: Vertex) -> list[Arc] | None:
    """List arcs, of any levels, that lead from `a` to `b`; None across trees."""
    if a is b:
        return []
    if a.arc is None or b.arc is None:
        return None
    one, other = a.arc.span, b.arc.span
    if one is other:
        return [a.arc]
    chain_a, chain_b = [], []
    while one is not other:
        if one.up is None or other.up is None:
            return None
        chain_a.append(one)
        chain_b.append(other)
        one, other = one.up, other.up
    joint = one.first.head
    return [arc.twin for arc in reversed(_inward(joint, chain_a, a))] + _inward(joint, chain_b, b)


def _inward(here: Vertex, chain: list[Span], goal: Vertex) -> list[Arc]:
    """Go from an end of the last cluster of `chain` to `goal`, an end of its first."""
    arcs: list[Arc] = []
    for span in reversed(chain):
        if here is goal:
            return arcs
        if here is not span.arc.head and here is not span.arc.twin.head:
            holder = span.up  # `here` is the far end of the sibling
            arcs.append(holder.second.twin if holder.first.span is span else holder.first)
            here = arcs[-1].head
    if here is not goal:
        arcs.append(goal.arc.twin)
    return arcs


def halves(arc: Arc) -> tuple[Arc, Arc | None]:
    """Return the one or two arcs of the level below that make up the path of `arc`."""
    span = arc.span
    if span.second is None or span.is_rake:
        return span.first if arc is span.arc else span.first.twin, None
    return (span.first, span.second) if arc is span.arc else (span.second.twin, span.first.twin)


def lineage(edges: Iterable[Span]) -> dict[Span, None]:
    """Collect the clusters above some edges."""
    found: dict[Span, None] = {}
    for span in edges:
        while (span := span.up) is not None and span not in found:
            found[span] = None
    return found


def outward(start: Vertex, edges: list[Span], barrier: Span | None = None) -> list[Arc]:
    """Take apart the clusters above `edges`, and list what is left as arcs that lead from `start`.

    Each arc comes after the one that reaches its tail. The walk does not cross `barrier`.
    """
    opened, pieces = lineage(edges), dict.fromkeys(edges)
    for span in opened:
        for child in (span.first, span.second):
            if child is not None and child.span not in opened:
                pieces[child.span] = None
    leaving: defaultdict[Vertex, list[Arc]] = defaultdict(list)
    for span in pieces:
        if span is not barrier:
            leaving[span.arc.head].append(span.arc.twin)
            leaving[span.arc.twin.head].append(span.arc)
    arcs = leaving[start]
    for arc in arcs:
        arcs += [onward for onward in leaving[arc.head] if onward is not arc.twin]
    return arcs
