"""To and from networkx, which is imported only to make a graph."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from dynforest.data.builders import layout_from_edges, layout_from_parents
from dynforest.data.checks import DEFAULT
from dynforest.data.layout import NO_PARENT, Layout, arrange
from dynforest.errors import CycleError


def new_graph(kind: str) -> Any:
    try:
        import networkx
    except ImportError:
        raise ImportError("to_networkx needs networkx; install dynforest[networkx]") from None
    return getattr(networkx, kind)()


def require_graph(graph: Any) -> None:
    if not hasattr(graph, "is_directed"):
        raise TypeError(f"expected a networkx graph, not {type(graph).__name__}; try from_edges")


def node_attribute(graph: Any, name: str | None) -> dict[Any, Any]:
    return {v: data[name] for v, data in graph.nodes(data=True) if name in data}


def weighted_edges(graph: Any, name: str | None, default: Any) -> list[tuple[Any, Any, Any]]:
    return [(u, v, data.get(name, default)) for u, v, data in graph.edges(data=True)]


def layout_of_graph(
    graph: Any,
    value: str | None,
    weight: str | None,
    roots: Iterable[Any],
    reverse: bool,
    default_value: Any,
    default_weight: Any,
) -> Layout:
    require_graph(graph)
    values, edges = node_attribute(graph, value), weighted_edges(graph, weight, DEFAULT)
    if not graph.is_directed():
        return layout_from_edges(edges, roots, values, default_value, default_weight, graph)
    if list(roots):
        raise ValueError("a directed graph has its own roots; leave roots out, and evert later")
    parents, weights, children = dict.fromkeys(graph), {}, []
    for u, v, given in edges:
        parent, child = (v, u) if reverse else (u, v)
        if parents[child] is not None:
            raise CycleError(
                f"{child!r} has the parents {parents[child]!r} and {parent!r}; if the edges "
                f"point the other way, pass reverse={not reverse}"
            )
        parents[child] = parent
        children.append(child)
        if given is not DEFAULT:
            weights[child] = given
    layout = layout_from_parents(parents, values, weights, default_value, default_weight)
    numbers = {v: number for number, v in enumerate(parents)}
    order = [numbers[v] for v in [*(v for v in parents if parents[v] is None), *children]]
    return arrange(layout.vertices, layout.values, layout.parents, layout.weights, order)


def graph_of_layout(layout: Layout, value: str | None, weight: str | None, reverse: bool) -> Any:
    graph, vertices = new_graph("DiGraph"), layout.vertices
    graph.add_nodes_from((v, attributes(value, x)) for v, x in zip(vertices, layout.values))
    for index in layout.preorder:
        if (parent := layout.parents[index]) != NO_PARENT:
            ends = (vertices[parent], vertices[index])[:: -1 if reverse else 1]
            graph.add_edges_from([(*ends, attributes(weight, layout.weights[index]))])
    return graph


def attributes(name: str | None, item: Any) -> dict[str, Any]:
    return {} if name is None else {name: item}
