"""Path folds on a tour: a subtree that opens and closes again cancels, by the monoid's inverse."""

from __future__ import annotations

from typing import Any

from dynforest.action import Action, find_rule
from dynforest.dft.tours import between
from dynforest.exact import ExactSum, exact, rounded
from dynforest.monoid import ABSENT, COUNT, SUM, Monoid, Rule, combine
from dynforest.splay.core import VALUES, Node, splay
from dynforest.splay.fold import Element, Fold, Folds


def value_at(monoid: Monoid) -> Element:
    """Read a vertex's value from either of its parentheses."""
    if monoid is SUM:
        return _value_to_cancel
    lift = monoid.lift
    return lambda node: node.value if lift is None else lift(node.key, node.value)


def _value_to_cancel(node: Node) -> Any:
    # Updates reach the two copies of a float in different groupings, and so round them
    # differently. Use the opening's, which the fold of the openings has just brought up to date.
    if isinstance(node.value, float) and not node.is_vertex:
        return node.twin.value
    return node.value


def weight_at(monoid: Monoid) -> Element:
    """Read the weight above a vertex from either of its parentheses."""
    lift = monoid.lift

    def read(node: Node) -> Any:
        opening = node if node.is_vertex else node.twin
        return (
            opening.weight if lift is None else lift((node.key, opening.parent_key), opening.weight)
        )

    return read


def _unless_rounded(rule: Rule) -> Rule:
    """Decline wherever floats take part: the rule would not round as the update does."""

    def guarded(change: Any, total: Any, count: int) -> Any:
        if type(total) is ExactSum:
            return NotImplemented
        total = rule(change, total, count)
        return NotImplemented if isinstance(total, float) else total

    return guarded


class PathFolds:
    """Folds paths, for a forest's values (`reads` is VALUES) or for its weights (0)."""

    def __init__(self, folds: Folds, action: Action, reads: int) -> None:
        self._folds = folds
        self._action = action
        self._reads = reads

    def fold(self, a: Node, meeting: Node, b: Node, monoid: Monoid, item: Element) -> Any:
        """Fold from `a` up to `meeting` and down to `b`. `item` reads either parenthesis."""
        if monoid is SUM:
            item = _exactly(item)
        leg = self._commuting_leg if monoid.commutative else self._ordered_leg
        rising = ABSENT if a is meeting else leg(meeting, a, monoid, item, True)
        falling = ABSENT if b is meeting else leg(meeting, b, monoid, item, False)
        splay(meeting)  # with no leg, nothing has brought its value up to date
        middle = item(meeting) if self._reads else ABSENT
        return rounded(combine(monoid.op, rising, middle, falling))

    def _commuting_leg(self, top: Node, end: Node, monoid: Monoid, item: Element, _: bool) -> Any:
        """All that opened, less all that closed: two plain folds, so the monoid's rule applies."""
        assert monoid.inverse is not None
        inside = between(top, end)
        opened = self._one_side(monoid, item, True).total(inside)
        closed = self._one_side(monoid, item, False).total(inside)
        undone = ABSENT if closed is ABSENT else monoid.inverse(closed)
        return combine(monoid.op, opened, undone, item(end))

    def _ordered_leg(self, top: Node, end: Node, monoid: Monoid, item: Element, up: bool) -> Any:
        key, inverse = ("signed", self._reads, id(monoid)), monoid.inverse
        assert inverse is not None
        fold = self._folds.live.get(key) or self._folds.add(
            key,
            [monoid],
            monoid.op,
            lambda node: item(node) if node.is_vertex else inverse(item(node)),
            self._reads,
            directed=True,
        )
        inside = between(top, end)
        if up:
            return combine(monoid.op, item(end), fold.reversed_total(inside))
        return combine(monoid.op, fold.total(inside), item(end))

    def _one_side(self, monoid: Monoid, item: Element, opens: bool) -> Fold:
        key = ("side", opens, self._reads, id(monoid))
        fold = self._folds.live.get(key)
        if fold is None:
            rule = find_rule(monoid, self._action)
            fold = self._folds.add(
                key,
                [monoid],
                monoid.op,
                lambda node: item(node) if node.is_vertex is opens else ABSENT,
                VALUES if self._reads and monoid is not COUNT else 0,
                _unless_rounded(rule) if monoid is SUM else rule,
            )
        return fold


def _exactly(item: Element) -> Element:
    return lambda node: exact(item(node))
