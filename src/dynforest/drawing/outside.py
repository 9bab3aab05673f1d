"""Each structure as the trees that its user thinks of."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from dynforest.applications.blocks import BlockForest
from dynforest.applications.connectivity import DynamicConnectivity
from dynforest.applications.expressions import ExpressionForest
from dynforest.applications.spanning import DynamicMSF
from dynforest.data.builders import layout_from_edges, layout_from_parents
from dynforest.data.checks import VertexTable
from dynforest.drawing.sketch import Box, top_down
from dynforest.errors import not_connected
from dynforest.interface.forest import Forest
from dynforest.data.layout import NO_PARENT, Layout
from dynforest.monoid import ABSENT
from dynforest.path_set import PathSet


class View:
    """The boxes of a structure, found by vertex."""

    def __init__(self, layout: Layout, caption: str = "") -> None:
        boxes = list(map(Box, layout.vertices, layout.values))
        self.boxes = VertexTable(zip(layout.vertices, boxes))
        self.caption = caption
        self.roots: list[Box] = []
        self.parents: dict[Box, Box] = {}
        for index in layout.preorder:
            box, parent = boxes[index], layout.parents[index]
            if parent == NO_PARENT:
                self.roots.append(box)
            else:
                box.edge_note, self.parents[box] = layout.weights[index], boxes[parent]
                boxes[parent].children.append(box)

    def mark_path(self, u: Any, v: Any) -> Box:
        """Mark a path, and return its highest box. `v` is None for the root."""
        rising = self._lineage(self.boxes[u])
        falling = rising[-1:] if v is None else self._lineage(self.boxes[v])
        if rising[-1] is not falling[-1]:
            raise not_connected(u, v)
        while rising and falling and rising[-1] is falling[-1]:
            highest = rising.pop()
            falling.pop()
        _mark(highest, rising + falling)
        return highest

    def mark_subtree(self, v: Any) -> Box:
        highest: Box = self.boxes[v]
        _mark(highest, top_down(highest.children))
        return highest

    def _lineage(self, box: Box) -> list[Box]:
        boxes = [box]
        while boxes[-1] in self.parents:
            boxes.append(self.parents[boxes[-1]])
        return boxes


def _mark(highest: Box, others: list[Box]) -> None:
    highest.style = "marked"
    for box in others:
        box.style = box.stroke = "marked"


def view_of(subject: object) -> View:
    if isinstance(subject, Forest):
        return View(subject._layout())
    if isinstance(subject, BlockForest):
        return _blocks(subject)
    if isinstance(subject, DynamicMSF):
        layout = layout_from_edges(subject.tree_edges(), (), None, ABSENT, ABSENT, subject)
        return View(layout, "The minimum spanning forest.")
    if isinstance(subject, DynamicConnectivity):
        values = {v: subject[v] for v in subject}
        layout = layout_from_edges(subject._ground.arcs, (), values, ABSENT, ABSENT, subject)
        return View(layout, "A spanning tree of each component.")
    if isinstance(subject, PathSet):
        state = subject.to_dict()
        vertices = state["vertices"]
        parents = dict.fromkeys(vertices)
        for path in state["paths"]:
            parents.update((vertices[b], vertices[a]) for a, b in pairwise(path))
        values = dict(zip(vertices, state["values"]))
        return View(layout_from_parents(parents, values, None, ABSENT, ABSENT))
    if isinstance(subject, ExpressionForest):
        return _expressions(subject)
    raise TypeError(f"expected a forest or another dynforest structure, not {subject!r}")


def _blocks(graph: BlockForest[Any]) -> View:
    view = View(graph._forest._layout(), "The block forest. Articulation points are orange.")
    nodes, view.boxes = view.boxes, VertexTable()
    for node, box in nodes.items():
        if box.note:  # a vertex counts 1, and a block 0
            view.boxes[node.key] = box
            box.name, box.style = node.key, "marked" if node.block_count > 1 else "plain"
        else:
            box.name, box.style = "block" if node.bridge is None else "bridge", "group"
        box.note = box.edge_note = ABSENT
    return view


def _expressions(forest: ExpressionForest) -> View:
    nodes = forest._nodes.values()
    parents = {node.key: None for node in nodes if node.above is None}
    for node in nodes:
        if node.degree:
            parents[node.left.key] = parents[node.right.key] = node.key
    view = View(layout_from_parents(parents, None, None, ABSENT, ABSENT))
    for node in nodes:
        box = view.boxes[node.key]
        box.name, box.style = node.value, "group" if node.degree else "plain"
    return view
