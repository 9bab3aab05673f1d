"""The primitive changes of a `DynamicConnectivity`, each with its inverse."""

from __future__ import annotations

from typing import Any

from dynforest.interface.stored import Change, Step


def _adding(edge: tuple[Any, Any]) -> Step:
    return lambda graph: graph._library.add_edge(graph, *edge)


class AddVertex(Change):
    """Told afterwards, since it makes `node`."""

    alters_vertices = True

    def inverse(self) -> list[Step]:
        v = self.node.key
        return [lambda graph: graph._remove_vertex(v)]


class RemoveVertex(Change):
    alters_vertices = True

    def inverse(self) -> list[Step]:
        form, node, v, value = self.structure._form, self.node, self.node.key, self.node.value
        steps = []
        for other in map(form.nodes.__getitem__, form.neighbors(node)):
            steps += [_adding(form.as_given(node, other))] * form.copies(node, other)
        return [*steps, lambda graph: graph._add_vertex(v, value)]


class AddEdge(Change):
    def inverse(self) -> list[Step]:
        u, v = self.node.key, self.other.key
        return [lambda graph: graph._library.remove_edge(graph, u, v)]


class RemoveEdge(Change):
    def inverse(self) -> list[Step]:
        return [_adding(self.structure._form.as_given(self.node, self.other))]


class SetValue(Change):
    alters_vertices = True

    def inverse(self) -> list[Step]:
        v, value = self.node.key, self.node.value
        return [lambda graph: graph._add_vertex(v, value)]
