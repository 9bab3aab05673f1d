"""Questions that a summary of the tour answers."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from dynforest.action import Action, find_rule, no_rule
from dynforest.data.checks import VertexTable
from dynforest.dft.tours import between
from dynforest.monoid import ABSENT, COUNT, Monoid, Rule, combine
from dynforest.splay.core import VALUES, Node, bracket, splay
from dynforest.splay.fold import Element, Fold, Folds
from dynforest.summaries import DEPTH, LCA, Parenthesis, rc, rc_rule, rcs

_BODY = 2  # its position in the rc and rcs summaries


def _summary_element(summary: Monoid) -> Element:
    lift, make = summary.lift, tuple.__new__  # much faster than the named tuple's constructor
    if lift is None:
        return lambda node: Parenthesis(node.key, node.is_vertex, node.value)
    return lambda node: lift(node.key, make(Parenthesis, (node.key, node.is_vertex, node.value)))


def _uniform_closings(summary: Monoid, *, uniform_openings: bool = False) -> Element:
    """The same, for a summary that lifts every closing parenthesis alike."""
    element = _summary_element(summary)
    closing = element(Node(None, False, None))
    if uniform_openings:
        opening = element(Node(None, True, None))
        return lambda node: opening if node.is_vertex else closing
    return lambda node: element(node) if node.is_vertex else closing


class Queries:
    """Runs the summaries. None of this minds several tours sharing a splay tree."""

    def __init__(self, nodes: VertexTable, folds: Folds, action: Action) -> None:
        self._nodes = nodes
        self._folds = folds
        self._action = action

    def depth(self, opening: Node) -> int:
        splay(opening)
        before = self._depths().total(opening.left)
        return 0 if before is ABSENT else int(before[1])

    def ancestor(self, opening: Node, k: int) -> Node | None:
        """The k-th ancestor is the first vertex to close k levels below the end of `opening`."""
        if not k:
            return opening
        splay(opening.twin)
        closing = self._depths().search(opening.twin.right, lambda prefix: prefix[0] <= -k)
        ancestor: Node | None = closing and closing.twin
        return ancestor

    def root(self, opening: Node) -> Node:
        """The root is the first vertex to close at the least depth from here on."""
        closing: Node = opening.twin
        splay(closing)
        return self._lowest(closing, closing.right)

    def lca(self, a: Node, b: Node) -> Node | None:
        if a is b:
            return a
        closing: Node = a.twin
        if not bracket(closing, b.twin):
            return None
        if b.twin.left is a.twin:
            lowest, later = self._lowest(closing, closing.right, b.twin), b
        else:
            lowest, later = self._lowest(b.twin, a.twin.left, a.twin), a
        # From one closing to the other, the tour is lowest at the later vertex if that is the
        # ancestor, and otherwise at a child of the answer.
        return later if lowest is later else self.ancestor(lowest, 1)

    def reduce_children(self, opening: Node, monoid: Monoid) -> Any:
        key = ("rc", id(monoid))
        fold = self._folds.live.get(key)
        if fold is None:
            rule = rc_rule(find_rule(monoid, self._action))
            fold = self._start(key, rc(monoid), [monoid], monoid is not COUNT, rule)
        return self._body(fold, opening, monoid)

    def reduce_child_subtrees(self, opening: Node, inner: Monoid, outer: Monoid) -> Any:
        key = ("rcs", id(inner), id(outer))
        fold = self._folds.live.get(key) or self._start(
            key, rcs(inner, outer), [inner, outer], inner is not COUNT
        )
        return self._body(fold, opening, outer)

    def summarize(self, opening: Node, summary: Monoid) -> Any:
        key = ("summary", id(summary))
        fold = self._folds.live.get(key) or self._folds.add(
            key, [summary], summary.op, _summary_element(summary), VALUES
        )
        inside = fold.total(between(opening, opening.twin))
        return combine(fold.op, fold.element(opening), inside, fold.element(opening.twin))

    def _depths(self) -> Fold:
        return self._folds.live.get("depth") or self._folds.add(
            "depth", (), DEPTH.op, _uniform_closings(DEPTH, uniform_openings=True)
        )

    def _lowest(self, start: Node, rest: Node | None, end: Node | None = None) -> Node:
        fold = self._folds.live.get("lca") or self._folds.add(
            "lca", (), LCA.op, _summary_element(LCA)
        )
        final = ABSENT if end is None else fold.element(end)
        summary = combine(fold.op, fold.element(start), fold.total(rest), final)
        lowest: Node = self._nodes[summary[2]]
        return lowest

    def _start(
        self,
        key: Hashable,
        summary: Monoid,
        owners: list[Monoid],
        reads_values: bool,
        rule: Rule = no_rule,
    ) -> Fold:
        reads = VALUES if reads_values else 0
        return self._folds.add(key, owners, summary.op, _uniform_closings(summary), reads, rule)

    def _body(self, fold: Fold, opening: Node, monoid: Monoid) -> Any:
        inside = fold.total(between(opening, opening.twin))
        return monoid.identity if inside is ABSENT else inside[_BODY]
