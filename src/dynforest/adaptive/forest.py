"""The public face of the adaptive forest.

On a shallow tree one more Python call would be a tenth of the work. So the calls that programs
make most hold their own loops for the usual case, and leave every other case to the interface.
They run no monoid, so they need only look at the gate, and shut it if they are cut short.
"""

from __future__ import annotations

from typing import Any

from dynforest.adaptive.handover import SwitchingForest
from dynforest.adaptive.pointers import STALE, outdate_totals, refresh_totals, shift_totals
from dynforest.adaptive.walking import CLIMB, PATHS, SUBTREES
from dynforest.data.checks import V
from dynforest.errors import not_connected
from dynforest.monoid import SUM, Monoid


class AdaptiveForest(SwitchingForest[V]):
    """The choice when unsure: as fast as parent pointers on a shallow tree, and O(log n) on any.

    It walks while that is cheap. Once walking has cost as much as building a structure, it
    builds one, and it comes back when the tree is shallow again. Any m calls cost O(n + m log n)
    in all, and one call may cost O(n). Subtrees need a commutative monoid.

    >>> tree = AdaptiveForest.from_parents(range(-1, 4999), default_value=1)
    >>> tree
    <AdaptiveForest: 5000 vertices, 1 trees, held as parent pointers>
    >>> max(tree.path_value(v) for v in tree)
    5000
    >>> tree
    <AdaptiveForest: 5000 vertices, 1 trees, held as LinkCutTree>
    """

    def __getitem__(self, v: V) -> Any:
        find = self._find
        if self._detour or self._busy or (node := find(v)) is None:
            return super().__getitem__(v)
        return node.value

    def __setitem__(self, v: V, value: Any) -> None:
        find = self._find
        if self._detour or self._busy or self._non_ints or self._tables or self._journal:
            return super().__setitem__(v, value)
        if type(value) is not int:
            return super().__setitem__(v, value)
        node = find(v) or self._nodes[v]
        if node.total is not STALE:
            if node.up is None or node.up.total is STALE:
                node.total += value - node.value
            else:
                try:
                    shift_totals(node, value - node.value)
                except BaseException:
                    self._busy = self._damaged = True
                    raise
        node.value = value

    def move(self, v: V, parent: V) -> None:
        """Hang `v`, with its subtree and the weight above it, under `parent`. O(log n).

        >>> forest = AdaptiveForest.from_edges(["ab", "ac"])
        >>> forest.move("c", "b")
        >>> forest.depth("c")
        2
        """
        if self._detour or self._busy or self._samples is not None:
            return super().move(v, parent)
        find = self._find
        node = find(v) or self._nodes[v]
        above = step = find(parent) or self._nodes[parent]
        former = node.up
        if node.children:
            steps = 0
            while step is not None and step is not node:
                step = step.up
                steps += 1
            if steps > self._budget.free:
                self._charge(steps)
        if step is node or former is None:
            return super().move(v, parent)
        try:
            if self._journal is not None:
                self._journal._steps.append(("move", (v, former.key)))
            if self._tables:
                self._outdate_edge(node, former)
                self._outdate_edge(node, above)
            total = STALE if self._non_ints else node.total
            if total is STALE:
                outdate_totals(former)
                outdate_totals(above)
            else:
                if former.total is not STALE:
                    shift_totals(former, -total)
                if above.total is not STALE:
                    shift_totals(above, total)
            last = former.children.pop()  # `detach`, and then `attach`
            if last is not node:
                last.place = node.place
                former.children[node.place] = last
            node.up = above
            if siblings := above.children:
                node.place = len(siblings)
                siblings.append(node)
            else:
                node.place = 0
                above.children = [node]
        except BaseException:
            self._busy = self._damaged = True
            raise

    def evert(self, v: V) -> None:
        """Make `v` the root of its tree. O(log n).

        >>> forest = AdaptiveForest.from_edges(["ab", "bc"])
        >>> forest.evert("c")
        >>> forest.root("a")
        'c'
        """
        if self._detour or self._busy or self._journal:
            return super().evert(v)
        node = self._nodes[v]
        try:
            self._turn_round(node)
        except BaseException:
            self._busy = self._damaged = True
            raise

    def parent(self, v: V) -> V | None:
        """Return the parent of `v`, or None at a root. O(log n).

        >>> AdaptiveForest.from_edges(["ab", "bc"]).parent("c")
        'b'
        """
        if self._detour or self._busy:
            return super().parent(v)
        find = self._find
        parent = (find(v) or self._nodes[v]).up
        return None if parent is None else parent.key

    def root(self, v: V) -> V:
        """Return the root of the tree that holds `v`. O(log n).

        >>> AdaptiveForest.from_edges(["ab", "bc"]).root("c")
        'a'
        """
        if self._detour or self._busy:
            return super().root(v)
        root: V = self._top(self._nodes[v]).key
        return root

    def depth(self, v: V) -> int:
        """Count the edges from `v` to its root. O(log n).

        >>> AdaptiveForest.from_edges(["ab", "bc"]).depth("c")
        2
        """
        if self._detour or self._busy:
            return super().depth(v)
        find = self._find
        node = (find(v) or self._nodes[v]).up
        depth = 0
        while node is not None:
            node = node.up
            depth += 1
        if depth > self._budget.free:
            self._charge(depth)
        return depth

    def lca(self, u: V, v: V) -> V:
        """Return the lowest common ancestor of `u` and `v`. O(log n).

        >>> AdaptiveForest.from_edges(["ab", "bc", "bd"]).lca("c", "d")
        'b'
        """
        if self._detour or self._busy:
            return super().lca(u, v)
        find = self._find
        a, b = find(u) or self._nodes[u], find(v) or self._nodes[v]
        self._climbs = climb = self._climbs + 1
        steps = 0
        while a is not None:
            a.mark = climb
            a = a.up
            steps += 1
        while b is not None and b.mark is not climb:
            b = b.up
            steps += 1
        if steps > self._budget.free:
            self._charge(steps)
        if b is None:
            raise not_connected(u, v)
        meeting: V = b.key
        return meeting

    def path_value(self, u: V, v: V | None = None, monoid: Monoid = SUM) -> Any:
        """Fold the values from `u` to `v`, ends included. None means `u`'s root. O(log n).

        >>> AdaptiveForest.from_edges(["ab", "ac"], values={"a": 1, "b": 2}).path_value("b", "c")
        3
        """
        if self._detour or self._busy or monoid is not SUM:
            return super().path_value(u, v, monoid)
        find = self._find
        a = above = find(u) or self._nodes[u]
        steps = 0
        try:
            if v is None:
                total = a.value
                while (a := a.up) is not None:
                    total = total + a.value
                    steps += 2
            else:
                b = find(v) or self._nodes[v]
                self._climbs = climb = self._climbs + 1
                while above is not None:
                    above.mark = climb
                    above = above.up
                    steps += 2
                total = b.value
                while b.mark is not climb:
                    b = b.up
                    total = total + b.value
                    steps += 2
                while a is not b:
                    total = total + a.value
                    a = a.up
        except (AttributeError, ArithmeticError, TypeError):
            # Past a root, or values that do not add. The interface charges that, and explains it.
            return super().path_value(u, v)
        if steps > self._budget.free:
            self._charge(steps, CLIMB | PATHS)
        return total

    def subtree_value(self, v: V, monoid: Monoid = SUM, *, away_from: V | None = None) -> Any:
        """Fold the values of `v` and its descendants. O(log n).

        >>> forest = AdaptiveForest.from_edges(["ab", "bc"], values={"a": 1, "b": 2, "c": 4})
        >>> forest.subtree_value("b"), forest.subtree_value("b", away_from="c")
        (6, 3)
        """
        if self._detour or self._busy or monoid is not SUM or away_from is not None:
            return super().subtree_value(v, monoid, away_from=away_from)
        find = self._find
        node = find(v) or self._nodes[v]
        steps = refresh_totals(node) if node.total is STALE else 0
        if steps > self._budget.free:
            self._charge(steps, CLIMB | SUBTREES)
        return node.total
