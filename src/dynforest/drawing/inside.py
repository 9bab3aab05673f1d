"""Each structure as it is held in memory."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from dynforest.splay import core
from dynforest.dft import DFTTree
from dynforest.drawing import svg
from dynforest.drawing.outside import View
from dynforest.drawing.sketch import Box, as_text, grow, shortened, top_down
from dynforest.drawing.tidy import Places
from dynforest.euler_tour import EulerTourTree
from dynforest.heavy_light import HeavyLightTree
from dynforest.link_cut.shape import LinkCutShape
from dynforest.monoid import ABSENT
from dynforest.splay.core import Node
from dynforest.top import ContractionTopTree, TopTree, rounds
from dynforest.topology import TopologyTree, partition, walks

TOUR_ROW_HEIGHT = 24

Step = tuple[str, int, Box]  # a label, a depth, and the vertex's box


def tour_of(subject: object, view: View) -> tuple[list[Step], str] | None:
    """List the steps of a structure that is a tour, and say how to read them."""
    steps: list[Step] = []
    if isinstance(subject, DFTTree):
        layout, depth = subject._layout(), 0
        for index in (index for tour in layout.tours() for index in tour):
            box = view.boxes[layout.vertices[max(index, ~index)]]
            depth -= index < 0
            steps.append(
                (f"({_name(box.name)}" if index >= 0 else f"{_name(box.name)})", depth, box)
            )
            depth += index >= 0
        return steps, "The parenthesis tour, with the depth of each vertex."
    if isinstance(subject, EulerTourTree):
        depths = dict.fromkeys(view.roots, 0)
        for box in top_down(view.roots):
            depths.update(dict.fromkeys(box.children, depths[box] + 1))
        for tour in subject._tours():
            visits = [
                subject._start(tour[0]),
                *(subject._target(n) for n in tour if not n.is_vertex),
            ]
            steps += [(_name(v.key), depths[view.boxes[v.key]], view.boxes[v.key]) for v in visits]
        return steps, "The Euler tour, with the depth of each visit."
    return None


def place_tour(steps: list[Step]) -> Places:
    boxes = [Box(label, depth, source.style) for label, depth, source in steps]
    for (box, step), (following, next_step) in pairwise(zip(boxes, steps)):
        if step[1] or next_step[1] or step[2] is next_step[2]:
            box.children.append(following)
    places, x = {}, 0.0
    for box in boxes:
        places[box] = x + svg.box_width(box) / 2, box.note
        x += svg.box_width(box) + 8
    return places


def reveal(subject: object, view: View) -> str:
    """Turn a view into that of the structure's insides, and return what it counts."""
    if isinstance(subject, LinkCutShape):
        paths = [[node.key for node in path if node.is_vertex] for _, path in subject._paths()]
        _show_solid(view, [v for path in paths for v in path[1:]])
        view.caption = "Solid paths are thick. Each is one splay tree."
    elif isinstance(subject, HeavyLightTree):
        nodes = subject._nodes.values()
        _show_solid(view, [n.key for n in nodes if subject._plan(n) and n.head is not n])
        view.caption = "Heavy paths are thick. Each is one range."
    elif isinstance(subject, TopologyTree):
        tops = [p for level in partition.levels(subject._bases()) for p in level if p.up is None]
        view.roots = grow(map(_joined_part, tops), _part_children, _part_box)
        view.caption = "The clusters, each named by its highest vertex. Helpers are dots."
        return "clusters"
    elif isinstance(subject, ContractionTopTree):
        spans = [
            s for level in rounds.levels(subject._edges.values()) for s in level if s.up is None
        ]
        view.roots = grow(map(_joined_span, spans), _span_children, _span_box)
        view.roots += [Box(v) for v, node in subject._nodes.items() if node.arc is None]
        view.caption = "The clusters, each named by its two ends."
        return "clusters"
    elif isinstance(subject, TopTree):
        view.roots = grow(subject._root_paths(), _node_children, _node_box)
        view.caption = "Compress trees of vertices and edges, and the rake trees that join them."
        return "clusters"
    return "vertices"


def _name(v: Any) -> str:
    return shortened(as_text(v), 11)


def _show_solid(view: View, lower_ends: Iterable[Any]) -> None:
    solid = {view.boxes[v] for v in lower_ends}
    for box in view.parents:
        box.stroke = "solid" if box in solid else "dashed"


def _joined_part(part: partition.Part) -> partition.Part:
    """Skip the levels in which a cluster stayed single."""
    while part.top is not None and part.bottom is None:
        part = part.top
    return part


def _part_children(part: partition.Part) -> list[partition.Part]:
    return [] if part.top is None else [_joined_part(part.top), _joined_part(part.bottom)]


def _part_box(part: partition.Part) -> Box:
    highest = walks.highest(part)
    name = highest.key if highest.owner is highest else "•"
    if part.top is None:
        return Box(name)
    return Box(name, "rake" if part.is_rake else "compress", "group")


def _joined_span(span: rounds.Span) -> rounds.Span:
    while span.first is not None and span.second is None:
        span = span.first.span
    return span


def _span_children(span: rounds.Span) -> list[rounds.Span]:
    return [_joined_span(arc.span) for arc in (span.first, span.second) if arc is not None]


def _span_box(span: rounds.Span) -> Box:
    name = f"{_name(span.arc.twin.head.key)}-{_name(span.arc.head.key)}"
    if span.first is None:
        return Box(name)
    return Box(name, "rake" if span.is_rake else "compress", "group")


def _node_children(node: Node) -> tuple[Node | None, ...]:
    if node.pending:
        core.push(node)
    return node.left, node.extra, node.right


def _node_box(node: Node) -> Box:
    if node.key is None:
        box = Box("rake", ABSENT, "group")
    else:
        box = Box(node.key if node.is_vertex else "-".join(map(_name, node.key)))
    box.stroke = "dashed" if core.is_top(node) else "plain"
    return box
