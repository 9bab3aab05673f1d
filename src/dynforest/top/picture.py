"""The clusters of either top tree, as boxes."""

from __future__ import annotations

from collections.abc import Iterable

from dynforest.drawing.sketch import Box, grow, short_name
from dynforest.monoid import ABSENT
from dynforest.splay import core
from dynforest.splay.core import Node
from dynforest.top.rounds import Span, levels


def span_boxes(edges: Iterable[Span]) -> list[Box]:
    tops = [span for level in levels(edges) for span in level if span.up is None]
    return grow(map(_joined_span, tops), _span_children, _span_box)


def node_boxes(root_paths: Iterable[Node]) -> list[Box]:
    return grow(root_paths, _node_children, _node_box)


def _joined_span(span: Span) -> Span:
    while span.first is not None and span.second is None:
        span = span.first.span
    return span


def _span_children(span: Span) -> list[Span]:
    return [_joined_span(arc.span) for arc in (span.first, span.second) if arc is not None]


def _span_box(span: Span) -> Box:
    name = f"{short_name(span.arc.twin.head.key)}-{short_name(span.arc.head.key)}"
    if span.first is None:
        return Box(name)
    return Box(name, "rake" if span.is_rake else "compress", "group")


def _node_children(node: Node) -> tuple[Node | None, ...]:
    if node.pending:
        core.push(node)
    return node.left, node.branch, node.right


def _node_box(node: Node) -> Box:
    if node.key is None:
        box = Box("rake", ABSENT, "group")
    else:
        box = Box(node.key if node.is_vertex else "-".join(map(short_name, node.key)))
    box.stroke = "dashed" if core.is_top(node) else "plain"
    return box
