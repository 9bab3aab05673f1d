"""The calls of the forest interface, and how to draw their arguments."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from dynforest.monoid import Monoid
from dynforest.naive import NaiveForest
from dynforest.testing.answers import LISTING

Call = tuple[str, tuple[Any, ...], dict[str, Any]]

# Each word names a method of `CallDrawer`; a word with = is passed by keyword.
CHANGES = [
    ("add_vertex", "vertex value"),
    ("remove_vertex", "vertex"),
    ("condense", "vertex"),
    ("link", "root vertex"),
    ("link", "root vertex weight"),
    ("link", "vertex vertex"),
    ("cut", "vertex"),
    ("move", "vertex vertex"),
    ("set_parents", "new_parents"),
    ("evert", "vertex"),
    ("add_edge", "vertex vertex"),
    ("add_edge", "vertex stranger weight"),
    ("add_edge", "stranger vertex weight"),
    ("remove_edge", "vertex neighbor"),
    ("__setitem__", "vertex value"),
    ("set_weight", "vertex neighbor weight"),
    ("update_path", "vertex path_end change"),
    ("update_path_weights", "vertex path_end weight_change"),
    ("update_subtree", "vertex change"),
    ("update_subtree", "vertex change away_from=neighbor"),
]
ORDERED_CHANGES = [
    ("link", "root vertex before=neighbor"),
    ("move", "vertex vertex before=neighbor"),
]
QUERIES = [
    *((name, "vertex") for name in ("root", "parent", "children", "degree", "tree_size")),
    *((name, "vertex") for name in ("subtree_vertices", "__getitem__", "depth", "subtree_size")),
    *((name, "vertex vertex") for name in ("connected", "is_descendant")),
    *((name, "vertex relative") for name in ("hops", "distance", "lca", "path")),
    *((name, "vertex neighbor") for name in ("has_edge", "weight")),
    *((name, "vertex") for name in ("ancestors", "leaves")),
    *((name, "") for name in ("number_of_trees", "roots", "parents", "items")),
    ("ancestor", "vertex steps"),
    ("jump", "vertex relative steps"),
    ("subtree_size", "vertex away_from=neighbor"),
]
FOLDS = [
    ("path_value", "vertex path_end monoid"),
    ("path_weight", "vertex path_end weight_monoid"),
    ("subtree_value", "vertex monoid"),
    ("subtree_value", "vertex monoid away_from=neighbor"),
    ("subtree_weight", "vertex weight_monoid"),
    ("subtree_weight", "vertex weight_monoid away_from=neighbor"),
    ("subtree_values", "monoid"),
    ("tree_value", "vertex monoid"),
    ("tree_weight", "vertex weight_monoid"),
    ("combine", "vertex monoid"),
    ("reduce_children", "vertex monoid"),
    ("reduce_child_subtrees", "vertex monoid outer_monoid"),
]


class CallDrawer:
    """Draws calls that mostly succeed, and sometimes must be refused.

    `pick` chooses from a sequence, and `draw(kind)` gives a "value", "weight", "change" or
    "weight_change". A state machine and a plain random generator can both supply them.
    """

    def __init__(
        self,
        model: NaiveForest[Any],
        pool: Sequence[Any],
        monoids: Sequence[Monoid],
        weight_monoids: Sequence[Monoid],
        pick: Callable[[Sequence[Any]], Any],
        draw: Callable[[str], Any],
    ) -> None:
        self._model = model
        self._pool = pool
        self._monoids = monoids
        self._weight_monoids = weight_monoids
        self._pick = pick
        self._draw = draw
        self._latest: Any = None  # the vertex that the next argument may relate to

    def call(self, name: str, signature: str) -> Call:
        args, kwargs = [], {}
        for word in signature.split():
            keyword, _, kind = word.rpartition("=")
            argument = getattr(self, kind)() if hasattr(self, kind) else self._item(kind)
            if keyword:
                kwargs[keyword] = argument
            else:
                args.append(argument)
        return name, tuple(args), kwargs

    def _rarely(self) -> bool:
        return bool(self._pick(range(12)) == 11)

    def _item(self, kind: str) -> Any:
        return float("nan") if self._rarely() else self._draw(kind)

    def _among(self, candidates: Callable[[Any], Sequence[Any]]) -> Any:
        usual = self._latest in self._model and not self._rarely()
        return self._pick((usual and candidates(self._latest)) or self._pool)

    def vertex(self) -> Any:
        unchecked = [*self._pool, None] if self._rarely() else None
        self._latest = self._pick(unchecked or list(self._model) or self._pool)
        return self._latest

    def stranger(self) -> Any:
        return self._pick([v for v in self._pool if v not in self._model] or self._pool)

    def root(self) -> Any:
        return self._pick(self._model.roots() or self._pool)

    def neighbor(self) -> Any:
        model = self._model
        return self._among(
            lambda v: [u for u in (model.parent(v), *model.children(v)) if u is not None]
        )

    def relative(self) -> Any:
        return self._among(lambda v: self._model.subtree_vertices(self._model.root(v)))

    def path_end(self) -> Any:
        return None if self._pick(range(4)) == 3 else self.relative()

    def new_parents(self) -> dict[Any, Any]:
        pairs = [(self.vertex(), self.vertex()) for _ in range(self._pick(range(5)))]
        return {v: parent if self._pick(range(4)) else None for v, parent in pairs}

    def steps(self) -> Any:
        return self._pick([0, 1, 2, 3, 5, 8, -1])

    def monoid(self) -> Any:
        return self._pick(self._monoids)

    def weight_monoid(self) -> Any:
        return self._pick(self._weight_monoids)

    def outer_monoid(self) -> Monoid:
        return LISTING
