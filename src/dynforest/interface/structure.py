"""What a forest class supplies: methods on its own nodes, which may trust their input."""

from __future__ import annotations

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from dynforest.action import ADD, Action
from dynforest.data.checks import V, VertexTable, checked_item, require_action
from dynforest.data.layout import Layout
from dynforest.interface.stored import Stored
from dynforest.monoid import Monoid

# A structure's object for one vertex. Its attribute `key` is the vertex. The interface only
# passes it back, and each structure's hooks name their own type: `Forest[V]` has no room for one.
Handle = Any
# A vertex's node, its value, its parent's node or None, and the weight of that edge.
Record = tuple[Handle, Any, Handle, Any]


class Structure(Stored[V]):
    # Only a pending action can raise in these, and it may do so between their steps.
    _writers = frozenset(
        {"_link", "_cut", "_detach", "_evert", "_add_edge", "_remove_edge", "_erase", "_condense"}
    )

    def __init__(
        self,
        *,
        default_value: Any = 0,
        default_weight: Any = 1,
        action: Action = ADD,
        weight_action: Action = ADD,
    ) -> None:
        require_action(action)
        require_action(weight_action)
        self._default_value = checked_item(default_value, "value")
        self._default_weight = self._checked_weight(default_weight)
        self._action = action
        self._weight_action = weight_action
        self._nodes = VertexTable()
        self._busy, self._journal = False, None  # every call reads these, and faster from here
        self._edge_count = 0
        # From the first call of `roots`: at least one node of every tree.
        self._samples: dict[Handle, None] | None = None
        # A worst-case structure's refresh. It runs monoids, so it comes last in a change of shape.
        self._upkeep: Callable[[], None] | None = None
        self._prepare()

    # What a structure must supply

    @abstractmethod
    def _prepare(self) -> None:
        """Set up the empty structure."""

    @abstractmethod
    def _load(self, layout: Layout) -> Sequence[Handle]:
        """Fill the empty structure in O(n), and return the nodes by number."""

    @abstractmethod
    def _records(self) -> Iterable[Record]:
        """Describe every vertex in O(n), siblings in their order if they have one."""

    @abstractmethod
    def _new_node(self, v: V, value: Any) -> Handle: ...

    @abstractmethod
    def _value(self, node: Handle) -> Any: ...

    @abstractmethod
    def _set_value(self, node: Handle, value: Any) -> None: ...

    @abstractmethod
    def _weight(self, a: Handle, b: Handle) -> Any: ...

    @abstractmethod
    def _set_weight(self, a: Handle, b: Handle, weight: Any) -> None: ...

    @abstractmethod
    def _link(self, child: Handle, parent: Handle, weight: Any) -> None: ...

    @abstractmethod
    def _cut(self, child: Handle, parent: Handle) -> None: ...

    @abstractmethod
    def _evert(self, node: Handle) -> None: ...

    @abstractmethod
    def _root(self, node: Handle) -> Handle: ...

    @abstractmethod
    def _parent(self, node: Handle) -> Handle: ...

    @abstractmethod
    def _children(self, node: Handle) -> list[Handle]: ...

    @abstractmethod
    def _degree(self, node: Handle) -> int: ...

    @abstractmethod
    def _tree_size(self, node: Handle) -> int: ...

    @abstractmethod
    def _discard(self, node: Handle) -> None:
        """Forget a vertex that has no edges left."""

    @abstractmethod
    def _check(self) -> None:
        """Assert the structure's invariants, without doing any of its pending work."""

    # What a structure may replace with something faster

    def _checked_weight(self, weight: Any) -> Any:
        return checked_item(weight, "weight")

    def _is_root(self, node: Handle) -> bool:
        return self._parent(node) is None

    def _connected(self, a: Handle, b: Handle) -> bool:
        return self._root(a) is self._root(b)

    def _would_close_cycle(self, a: Handle, b: Handle) -> bool:
        return self._connected(a, b)

    def _adjacent(self, a: Handle, b: Handle) -> bool:
        return self._parent(a) is b or self._parent(b) is a

    def _child_first(self, a: Handle, b: Handle) -> tuple[Handle, Handle]:
        return (a, b) if self._parent(a) is b else (b, a)

    def _descendants(self, node: Handle) -> list[Handle]:
        found, waiting = [], [node]
        while waiting:
            found.append(waiting.pop())
            waiting += reversed(self._children(found[-1]))
        return found

    def _leaves(self, node: Handle) -> list[Handle]:
        _, *below = self._descendants(node)
        return [other for other in below if self._degree(other) == 1] if below else [node]

    def _ancestors(self, node: Handle) -> list[Handle]:
        found = []
        while (node := self._parent(node)) is not None:
            found.append(node)
        return found

    def _root_before_a_change(self, node: Handle) -> Handle:
        """Find a root without building what that change would discard."""
        return self._root(node)

    def _subtree_values(self, monoid: Monoid) -> dict[V, Any]:
        """Fold each vertex into its parent once its own children are in. This keeps no order."""
        op, lift = monoid.op, monoid.lift
        totals, parents = {}, {}
        for node, value, parent, _ in self._records():
            totals[node], parents[node] = value if lift is None else lift(node.key, value), parent
        waiting = dict(Counter(parents.values()))
        for node in [node for node in parents if node not in waiting]:
            while (parent := parents[node]) is not None:
                totals[parent] = op(totals[parent], totals[node])
                if waiting[parent] > 1:
                    waiting[parent] -= 1
                    break
                node = parent
        return dict(zip(self._nodes, map(totals.__getitem__, self._nodes.values())))

    def _heirs(self, node: Handle) -> list[Handle]:
        """List enough children for `_roots_near` to find them all, once their parent has gone."""
        return self._children(node)

    def _roots_near(self, samples: Iterable[Handle]) -> Iterable[Handle]:
        return map(self._root, samples)

    def _add_edge(self, a: Handle, b: Handle, weight: Any) -> bool:
        if self._would_close_cycle(a, b):
            return False
        self._evert(a)
        self._link(a, b, weight)
        return True

    def _remove_edge(self, a: Handle, b: Handle) -> bool:
        if not self._adjacent(a, b):
            return False
        self._cut(*self._child_first(a, b))
        return True

    def _is_under(self, node: Handle, ancestor: Handle) -> bool | None:
        """Tell whether `node` is in the subtree of `ancestor`. None if only a cut can show it."""
        return None

    def _detach(self, child: Handle, parent: Handle) -> Any:
        """Remove an edge, and return its weight."""
        weight = self._weight(child, parent)
        self._cut(child, parent)
        return weight

    def _move(self, node: Handle, parent: Handle) -> bool:
        is_under = self._is_under(parent, node)
        if is_under:
            return False
        former = self._parent(node)
        weight = self._default_weight if former is None else self._detach(node, former)
        if is_under is None and self._would_close_cycle(node, parent):
            if former is not None:
                self._link(node, former, weight)
            return False
        self._link(node, parent, weight)
        self._edge_count += former is None
        return True

    def _erase(self, node: Handle) -> int:
        """Remove a vertex, and return the number of edges that went with it."""
        parent, children = self._parent(node), self._children(node)
        if parent is not None:
            self._cut(node, parent)
        for child in children:
            self._cut(child, node)
        self._discard(node)
        return len(children) + (parent is not None)

    def _condense(self, node: Handle) -> None:
        """Remove a vertex that is not a root, handing its children to its parent."""
        parent = self._parent(node)
        for child in self._children(node):
            self._move(child, parent)
        self._erase(node)
