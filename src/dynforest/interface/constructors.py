"""Whole forests in and out, each way through one flat `Layout`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypedDict, overload

from dynforest.action import Action
from dynforest.data import conversion, storage
from dynforest.data.builders import layout_from_edges, layout_from_parents
from dynforest.data.checks import V, require_monoid, require_unordered
from dynforest.data.layout import NO_PARENT, Layout, arrange, collector_paused
from dynforest.drawing.sketch import Sketch
from dynforest.interface.gate import as_query, query
from dynforest.interface.structure import Structure
from dynforest.monoid import SUM, Monoid

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

    from dynforest.data.parent_tables import Column

# The readers of tables and nested objects are imported on first use, to keep the import quick.

# Values or weights, by vertex or by position.
Items = Mapping[V, Any] | Iterable[Any] | None


class Options(TypedDict, total=False):
    """The constructor's arguments, which the builders pass on."""

    default_value: Any
    default_weight: Any
    action: Action
    weight_action: Action


class Constructors(Structure[V]):
    """The builders, conversions and bulk reads that every forest has."""

    _kind = "forest"
    _keeps_order = False

    @overload
    @classmethod
    def from_edges(
        cls,
        edges: Iterable[tuple[V, V, Any]],
        *,
        roots: Iterable[V] = (),
        values: Items[V] = None,
        **options: Unpack[Options],
    ) -> Self: ...

    @overload
    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Sequence[V]],
        *,
        roots: Iterable[V] = (),
        values: Items[V] = None,
        **options: Unpack[Options],
    ) -> Self: ...

    @classmethod
    def from_edges(
        cls, edges: Any, *, roots: Iterable[V] = (), values: Any = None, **options: Unpack[Options]
    ) -> Self:
        """Build a forest from undirected edges, each `(u, v)` or `(u, v, weight)`. O(n).

        A tree is rooted at its member of `roots`, or else at its first vertex in `edges`.
        `values` may add lone vertices. `options` go to the constructor.

        >>> DFTTree.from_edges([("a", "b"), ("b", "c", 2.5)], roots=["c"]).edges()
        [('b', 'c', 2.5), ('a', 'b', 1)]
        """
        return cls._built(options, partial(layout_from_edges, edges, roots, values))

    @overload
    @classmethod
    def from_parents(
        cls,
        parents: Mapping[V, V | None],
        *,
        values: Items[V] = None,
        weights: Items[V] = None,
        **options: Unpack[Options],
    ) -> Self: ...

    @overload
    @classmethod
    def from_parents(
        cls,
        parents: Iterable[tuple[V, V | None]],
        *,
        values: Items[V] = None,
        weights: Items[V] = None,
        **options: Unpack[Options],
    ) -> Self: ...

    @overload
    @classmethod
    def from_parents(
        cls,
        parents: Iterable[V | None],
        *,
        values: Items[V] = None,
        weights: Items[V] = None,
        **options: Unpack[Options],
    ) -> Self: ...

    @classmethod
    def from_parents(
        cls, parents: Any, *, values: Any = None, weights: Any = None, **options: Unpack[Options]
    ) -> Self:
        """Build a forest from each child's parent, in any order. O(n).

        `parents` is a mapping, rows of `(child, parent)`, or a flat sequence that gives the
        parents of 0, 1, 2 and so on, a negative entry marking a root. A vertex is a root if its
        parent is None, NaN or not given. `weights` is keyed by child.

        >>> DFTTree.from_parents({"b": "a", "c": "a"}, weights={"c": 7}).edges()
        [('b', 'a', 1), ('c', 'a', 7)]
        """
        return cls._built(options, partial(layout_from_parents, parents, values, weights))

    @classmethod
    def from_table(
        cls,
        table: Any,
        *,
        id: Column | None = "id",
        parent: Column = "parent",
        value: Column | None = None,
        weight: Column | None = None,
        **options: Unpack[Options],
    ) -> Self:
        """Build from a table that has a row for each vertex, with its id and its parent's. O(n).

        Args:
            table: A pandas, polars or pyarrow table, a structured array, a database cursor, or
                rows that are mappings or sequences.
            id: The name or position of a column, or a function of the row. None is a pandas index.
            parent: The same. A blank, the row's own id, or a -1 or 0 that is no id marks a root.
            value: The same. A blank is the default, and a column of numbers held as text is
                converted. A function's results are kept as they are.
            weight: As `value`, for the edge to the parent.
            **options: These go to the constructor.

        >>> rows = [{"id": "a", "parent": "", "pay": "9"}, {"id": "b", "parent": "a", "pay": "7"}]
        >>> DFTTree.from_table(rows, value="pay").subtree_value("a")
        16
        """
        from dynforest.data.parent_tables import layout_from_table

        return cls._built(options, partial(layout_from_table, table, id, parent, value, weight))

    @query
    def parents(self) -> dict[V, V | None]:
        """Map each vertex to its parent, or to None. O(n).

        >>> LinkCutTree.from_edges(["ab", "bc"]).parents()
        {'a': None, 'b': 'a', 'c': 'b'}
        """
        parents: dict[V, V | None] = dict.fromkeys(self._nodes)
        for node, _, parent, _ in self._records():
            if parent is not None:
                parents[node.key] = parent.key
        return parents

    @query
    def items(self) -> list[tuple[V, Any]]:
        """List each vertex with its value, in the order added. O(n).

        >>> LinkCutTree.from_edges(["ab"], values={"b": 5}).items()
        [('a', 0), ('b', 5)]
        """
        values = {node: value for node, value, _, _ in self._records()}
        return [(v, values[node]) for v, node in self._nodes.items()]

    @query
    def subtree_values(self, monoid: Monoid = SUM) -> dict[V, Any]:
        """Map each vertex to the fold of its subtree, in one pass that leaves no cache. O(n).

        A class that keeps no order needs a commutative monoid.

        >>> LinkCutTree.from_edges(["ab", "bc"]).subtree_values(COUNT)
        {'a': 3, 'b': 2, 'c': 1}
        """
        self._require_foldable(monoid)
        with collector_paused():
            return self._subtree_values(monoid)

    def _require_foldable(self, monoid: Monoid) -> None:
        require_monoid(monoid)
        if not self._keeps_order:
            require_unordered(monoid, self)

    @query
    def to_table(self) -> list[dict[str, Any]]:
        """List a row for each vertex, parents first. A root's parent and weight are None. O(n).

        >>> DFTTree.from_edges([("a", "b", 4)]).to_table()[1]
        {'id': 'b', 'parent': 'a', 'value': 0, 'weight': 4}
        """
        from dynforest.data.parent_tables import table_of_layout

        with collector_paused():
            return table_of_layout(self._layout())

    @classmethod
    def from_children(
        cls,
        root: Any,
        children: Callable[[Any], Iterable[Any] | None] | Mapping[Any, Iterable[Any] | None],
        *,
        key: Callable[[Any], V] | None = None,
        value: Callable[[Any], Any] | None = None,
        weight: Callable[[Any], Any] | None = None,
        **options: Unpack[Options],
    ) -> Self:
        """Build from a tree of any objects, at any depth. O(n).

        `children` gives an object's children in order, or None. `key` gives its vertex, which is
        otherwise the object itself, and `weight` that of the edge above it.

        >>> DFTTree.from_children("a", {"a": ["b", "c"], "b": ["d"]}, value=ord).subtree_value("b")
        198
        """
        from dynforest.data.nested import layout_from_children

        return cls._built(
            options, partial(layout_from_children, root, children, key, value, weight)
        )

    @classmethod
    def from_forest(cls, other: Constructors[V]) -> Self:
        """Convert a forest of any class, with its defaults and actions. O(n).

        >>> LinkCutTree.from_forest(DFTTree.from_edges(["ab"])).parent("b")
        'a'
        """
        if not isinstance(other, Constructors):
            raise TypeError(f"expected a Forest, not {type(other).__name__}")
        with collector_paused():
            return cls._from_layout(as_query(other, other._layout), other._options())

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        value: str | None = "value",
        weight: str | None = "weight",
        roots: Iterable[V] = (),
        reverse: bool = False,
        **options: Unpack[Options],
    ) -> Self:
        """Build from a networkx forest, reading the attributes named `value` and `weight`. O(n).

        Directed edges run from parent to child, or the other way with `reverse`. An undirected
        tree is rooted at its member of `roots`, or else at its first node.

        >>> DFTTree.from_networkx(nx.path_graph(3), roots=[2]).parent(0)
        1
        """
        read = partial(conversion.layout_of_graph, graph, value, weight, roots, reverse)
        return cls._built(options, read)

    @query
    def to_networkx(
        self, *, value: str | None = "value", weight: str | None = "weight", reverse: bool = False
    ) -> Any:
        """Return a `DiGraph` whose edges run from parent to child, or back with `reverse`. O(n).

        >>> list(DFTTree.from_edges([("a", "b", 4)]).to_networkx(weight="km").edges(data=True))
        [('a', 'b', {'km': 4})]
        """
        return conversion.graph_of_layout(self._layout(), value, weight, reverse)

    # To and from a layout

    @classmethod
    def _built(cls, options: Options, read: Callable[[Any, Any], Layout]) -> Self:
        """Build from the layout that `read` makes of the default value and default weight."""
        forest = cls(**options)
        with collector_paused():
            forest._adopt(read(forest._default_value, forest._default_weight))
        return forest

    @classmethod
    def _from_layout(cls, layout: Layout, options: dict[str, Any]) -> Self:
        forest = cls(**options)
        forest._adopt(layout)
        return forest

    def _write(self) -> dict[str, Any]:
        options = self._options()
        for name in ("action", "weight_action"):
            options[name] = storage.write_action(options[name])
        return options | storage.write_layout(self._layout())

    def _read(self, state: Mapping[str, Any]) -> None:
        options = {name: state[name] for name in ("default_value", "default_weight")}
        for name in ("action", "weight_action"):
            options[name] = storage.read_action(state[name])
        Structure.__init__(self, **options)
        self._adopt(storage.read_layout(state))

    def _options(self) -> dict[str, Any]:
        return {
            "default_value": self._default_value,
            "default_weight": self._default_weight,
            "action": self._action,
            "weight_action": self._weight_action,
        }

    def _adopt(self, layout: Layout) -> None:
        self._edge_count = len(layout.parents) - layout.parents.count(NO_PARENT)
        self._nodes.update(zip(layout.vertices, self._load(layout)))

    def _layout(self) -> Layout:
        numbers = {node: number for number, node in enumerate(self._nodes.values())}
        values, weights = [None] * len(numbers), [None] * len(numbers)
        parents, order = [NO_PARENT] * len(numbers), []
        for node, value, parent, weight in self._records():
            number = numbers[node]
            order.append(number)
            values[number] = value
            if parent is not None:
                parents[number], weights[number] = numbers[parent], weight
        return arrange(list(self._nodes), values, parents, weights, order)

    def _sketch(self) -> Sketch:
        defaults = {"default_value": self._default_value, "default_weight": self._default_weight}
        return Sketch(self._layout(), **defaults)
