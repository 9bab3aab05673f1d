"""For each change of a `DynamicConnectivity`, the calls that undo it. The last is played first."""

from __future__ import annotations

from typing import Any

from dynforest.applications.connectivity.switching import SwitchingGraph
from dynforest.data.checks import V
from dynforest.interface.gate import Step
from dynforest.interface.transactions import Undoable


class ReversibleGraph(SwitchingGraph[V], Undoable[V]):
    def _undoing_add_vertex(self, v: V, value: Any) -> list[Step]:
        return self._removing_new(v)

    def _undoing_remove_vertex(self, v: V) -> list[Step]:
        form, node = self._form, self._nodes[v]
        steps: list[Step] = []
        for other in map(self._nodes.__getitem__, form.neighbors(node)):
            steps += [("add_edge", form.as_given(node, other))] * form.copies(node, other)
        return [*steps, ("_add_vertex", (node.key, node.value))]

    def _undoing_add_edge(self, u: V, v: V) -> list[Step]:
        return [*self._removing_new(u, v), ("remove_edge", (u, v))]

    def _undoing_remove_edge(self, u: V, v: V) -> list[Step]:
        return [("add_edge", self._form.as_given(self._nodes[u], self._nodes[v]))]

    def _undoing_setitem(self, v: V, value: Any) -> list[Step]:
        return [("__setitem__", (v, self._nodes[v].value))]
