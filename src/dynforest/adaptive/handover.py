"""Moves a forest between its walking form and a structure. It knows no call by name."""

from __future__ import annotations

from typing import Any

from dynforest.adaptive.budget import Budget
from dynforest.adaptive.tables import Tables
from dynforest.data.layout import Layout, MaybeNone, collector_paused
from dynforest.dft import DFTTree
from dynforest.interface.gate import DETOUR, Call
from dynforest.interrupts import THREAD, Failure, attempt
from dynforest.link_cut import LinkCutTree
from dynforest.monoid import SUM, Monoid
from dynforest.splay.core import dismantle
from dynforest.top import TopTree

# What a walk was for. The first two say what a structure must be able to do in its place.
CLIMB = 0
PATHS = 1  # `evert` too
SUBTREES = 2
RANGE = 4  # it visits a whole subtree
STRUCTURES: dict[int, Any] = {PATHS: LinkCutTree, SUBTREES: DFTTree, PATHS | SUBTREES: TopTree}

# A link-cut or DFT-Tree takes about this many steps a call for each bit of n; a top tree, more.
STEPS_PER_BIT = 32
TOP_TREE_FACTOR = 3
BUILD_STEPS = 32  # a vertex: the excess at which a structure is built
ITEM_STEPS = 6  # to list an item, and fold or change it
EVERT_STEPS = 4  # an edge
DERIVED_STEPS = 64  # that a structure would add, for each vertex that a derived value visits

Adaptive = Any  # the `AdaptiveForest` that has this part
Sample = tuple[bool, Any]  # whether a call was a change, and a vertex that it named


class Handover(Budget):
    def __init__(self) -> None:
        super().__init__()
        self.held: TopTree[Any] | MaybeNone = None
        self.needs = CLIMB  # of the walks since the excess began, and of the calls since then
        self.calls: dict[Call, Call] = {}  # the held class's own call for each that has come
        self._sampled: list[Sample] = []
        self._without_a_walk: set[Call] = set()  # the calls that only a top tree serves
        self._cannot_walk = False  # whether one of them was sampled
        self._visited = 0  # by derived values, in this stay
        self._has_tables = False  # whether a sampled call had a monoid other than the sum

    def allowance(self, size: int) -> int:
        needs_both = self.needs & PATHS and self.needs & SUBTREES
        return STEPS_PER_BIT * (TOP_TREE_FACTOR if needs_both else 1) * size.bit_length()

    def settle(self, forest: Adaptive, steps: int, kind: int) -> None:
        """Count a walk. Once the excess reaches the cost of a build, the next call builds."""
        self.needs |= kind
        size = len(forest._nodes)
        if not self.charge(steps, self.allowance(size)):
            self.needs = CLIMB
        elif self.excess > BUILD_STEPS * size:
            self.close(forest)

    def credit(self, vertices: int) -> None:
        """A derived value walks in any form, and fastest here, so its reads lower the excess."""
        if self.held is None:
            self.excess = max(1, self.excess - DERIVED_STEPS * vertices)  # the next walk settles it
        else:
            self._visited += vertices
            if DERIVED_STEPS * self._visited > BUILD_STEPS * len(self.held._nodes):
                self.end_stay()

    def close(self, forest: Adaptive) -> None:
        forest._gate_at_rest = DETOUR
        if forest._gate_state is None:
            forest._gate_state = DETOUR

    def require_top_tree(self, forest: Adaptive, call: Call) -> None:
        self._without_a_walk.add(call)
        if forest._gate_state is None:
            self.needs = PATHS | SUBTREES
            self.close(forest)

    def prepare_for(self, forest: Adaptive, call: Call) -> Call:
        cls = STRUCTURES[self.needs & (PATHS | SUBTREES) or PATHS]
        if not hasattr(cls, call.__name__) or call in cls._limited_calls:
            cls = TopTree
            self.needs |= PATHS | SUBTREES
        if type(self.held) is not cls:
            with collector_paused():
                self._hold(forest, cls._from_layout(forest._form()._layout(), forest._options()))
        self.calls[call] = getattr(cls, call.__name__)
        return self.calls[call]

    def _hold(self, forest: Adaptive, held: Any) -> None:
        former, nodes = self.held, forest._nodes
        forest._drop_folds()
        self.begin_stay(len(nodes))
        held._serves, held._keeps_order = type(forest).__name__, False
        held._count_walk = self.credit
        held._change_listeners = forest._change_listeners
        held._has_updates = forest._form()._has_updates
        try:
            self.held, self.calls, forest._nodes = held, {}, held._nodes
        except BaseException:
            THREAD.unfinished += 1
            raise
        if former is not None:
            free(former)
        else:
            forest._find, forest._tables = None, Tables(())
            for node in nodes.values():
                node.up, node.children = None, ()

    def sample(self, forest: Adaptive, call: Call, arguments: Any) -> None:
        ends = [v for v in arguments[:2] if type(v) is type(arguments[0]) and _is_vertex(v, forest)]
        if ends:
            self._sampled.append((call.is_change, ends[len(self._sampled) % len(ends)]))
        self._cannot_walk |= call in self._without_a_walk
        self._has_tables |= any(isinstance(m, Monoid) and m is not SUM for m in arguments)
        if not self.sampled():
            return
        # A pending action that fails is for a call that reaches its item to report.
        layout = attempt(self._layout_if_shallow)
        self._sampled, self._visited = [], 0
        self._has_tables = self._cannot_walk = False
        if layout is None or type(layout) is Failure:
            self.renew(len(forest._nodes))
        else:
            self.leave()
            self._go_back(forest, layout)

    def _layout_if_shallow(self) -> Layout | None:
        is_shallow = not self._cannot_walk and self._would_walk_cheaply()
        return self.held._as_layout() if is_shallow else None

    def _would_walk_cheaply(self) -> bool:
        """Estimate the walks that were long before, at the sampled vertices. Half will do."""
        held = self.held
        if type(held) is TopTree and held._has_users_clusters():
            return False  # they may hold what only their `split` hands down
        if DERIVED_STEPS * self._visited > BUILD_STEPS * len(held):
            return True
        steps_left = len(self._sampled) * self.allowance(len(held)) // 2
        sampled = [(is_change, v) for is_change, v in self._sampled if v in held]
        steps_left -= sum(2 * held.depth(v) for _, v in sampled)
        refolds = self.needs & SUBTREES and any(is_change for is_change, _ in sampled)
        refolds = refolds and (
            self._has_tables or any(type(held[v]) is not int for _, v in sampled)
        )
        for is_change, v in sampled:
            if steps_left >= 0 and is_change and self.needs & RANGE:
                steps_left -= ITEM_STEPS * held.subtree_size(v)
            if steps_left >= 0 and refolds:  # a change makes the parent read all its children
                parent = held.parent(v)
                steps_left -= held.degree(parent if is_change and parent is not None else v)
        return steps_left >= 0

    def _go_back(self, forest: Adaptive, layout: Layout) -> None:
        held = self.held
        with collector_paused():
            walker = forest._library._from_layout(layout, forest._options())
        forest._edge_count, forest._has_updates = held._edge_count, held._has_updates
        forest._find, forest._non_ints, forest._tables = (
            walker._find,
            walker._non_ints,
            walker._tables,
        )
        self.needs, self.calls, forest._has_only_lengths = CLIMB, {}, None
        try:
            self.held, forest._nodes, forest._gate_at_rest = None, walker._nodes, None
        except BaseException:
            THREAD.unfinished += 1
            raise
        free(held)


def serve(forest: Adaptive, call: Call, arguments: Any, keywords: Any) -> Any:
    """Make a call on the structure, which is built first if there is none that has it."""
    handover = forest._budget
    theirs = handover.calls.get(call) or handover.prepare_for(forest, call)
    result = theirs(handover.held, *arguments, **keywords)
    handover.countdown -= 1
    if handover.countdown <= 0:
        handover.sample(forest, call, arguments)
    return result


def _is_vertex(argument: object, forest: Adaptive) -> bool:
    try:
        return argument in forest._nodes
    except TypeError:  # the first argument need not be one
        return False


def free(structure: Any) -> None:
    """Break the cycles of a structure, so that it goes now and not at the next collection."""
    dismantle(list(structure._all_nodes()))
    for caches in structure._fold_caches():
        caches.clear()
        vars(caches).clear()
    vars(structure).clear()
