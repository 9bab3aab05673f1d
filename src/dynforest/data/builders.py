"""From users' edge lists and parent tables to a checked `Layout`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from dynforest.data.checks import (
    DEFAULT,
    VertexTable,
    checked_item,
    checked_vertex,
    is_missing,
    plain,
)
from dynforest.data.layout import NO_PARENT, Layout, arrange
from dynforest.errors import CycleError, closes_cycle


def rows(table: Any) -> Iterable[Any]:
    """Read a data frame or an array row by row, as Python objects."""
    if hasattr(table, "itertuples"):
        table = table.itertuples(index=False)
    elif hasattr(table, "tolist") and getattr(getattr(table, "dtype", None), "kind", "") not in (
        "m",
        "M",
    ):
        # For times, tolist gives bare ints.
        table = table.tolist()
    listed: Iterable[Any] = table
    return listed


def edge_rows(edges: Any) -> Iterator[tuple[Any, Any, Any]]:
    """Yield each edge as (u, v, weight), with `DEFAULT` for a weight that is left out."""
    for edge in rows(edges):
        try:
            u, v, *rest = edge
            (weight,) = rest or (DEFAULT,)
        except (TypeError, ValueError):
            raise ValueError(f"an edge is (u, v) or (u, v, weight), not {edge!r}") from None
        yield u, v, weight


def _entries(table: Any) -> Iterable[tuple[Any, Any]]:
    """Read a mapping, or a sequence whose positions are the vertices."""
    if table is None:
        return ()
    if hasattr(table, "items") and not hasattr(table, "itertuples"):
        entries: Iterable[tuple[Any, Any]] = table.items()
        return entries
    return enumerate(rows(table))


def _items(table: Any, vertices: Iterable[Any], name: str) -> Iterable[tuple[Any, Any]]:
    """Read values or weights: by vertex, as a frame of (vertex, item), or by position."""
    if hasattr(table, "itertuples"):
        if len(table.columns) != 2:
            raise ValueError(f"a frame of {name} needs two columns; or pass one column as a series")
        return rows(table)
    entries = _entries(table)
    if isinstance(entries, enumerate) and not all(isinstance(v, (int, float)) for v in vertices):
        raise ValueError(f"a sequence of {name} is for the vertices 0, 1, 2...; pass a dict")
    return entries


def _parent_entries(parents: Any) -> Iterable[tuple[Any, Any]]:
    """Read a mapping, (child, parent) rows, or parents by position, a negative one being none."""
    entries = _entries(parents)
    if not isinstance(entries, enumerate):
        return entries
    listed = [plain(row) for _, row in entries]
    if all(is_missing(row) or isinstance(row, (int, float)) for row in listed):
        return enumerate(None if is_missing(row) or row < 0 else row for row in listed)
    for row in listed:
        if isinstance(row, str) or not hasattr(row, "__len__") or len(row) != 2:
            raise ValueError(f"a row of a parent table is (child, parent), not {row!r}")
    return map(tuple, listed)


class _Numbering(dict[Any, int]):
    """Gives each vertex the next number when it is first seen."""

    def __missing__(self, v: Any) -> int:
        number = self[checked_vertex(v)] = len(self)
        return number


def _read_values(numbers: _Numbering, values: Any, default: Any) -> list[Any]:
    given = [(numbers[v], checked_item(x, "value")) for v, x in _items(values, numbers, "values")]
    result = [default] * len(numbers)
    for number, value in given:
        result[number] = value
    return result


def layout_from_parents(
    parents: Any, values: Any, weights: Any, default_value: Any, default_weight: Any
) -> Layout:
    entries = list(_parent_entries(parents))
    numbers = _Numbering()
    for position, (child, _) in enumerate(entries):
        if numbers[child] != position:
            raise CycleError(f"{child!r} is listed twice; a vertex has one parent")
    above = [
        NO_PARENT if type(parent) is not int and is_missing(plain(parent)) else numbers[parent]
        for _, parent in entries
    ]
    all_values = _read_values(numbers, values, default_value)
    above += [NO_PARENT] * (len(numbers) - len(above))
    all_weights = [None if parent == NO_PARENT else default_weight for parent in above]
    if weights is not None:
        known = VertexTable(numbers)
        for child, weight in _items(weights, numbers, "weights"):
            if above[known[child]] != NO_PARENT:
                all_weights[known[child]] = checked_item(weight, "weight")
    return arrange(list(numbers), all_values, above, all_weights, range(len(above)))


def layout_from_edges(
    edges: Any,
    roots: Iterable[Any],
    values: Mapping[Any, Any] | None,
    default_value: Any,
    default_weight: Any,
    first_vertices: Iterable[Any] = (),
) -> Layout:
    numbers = _Numbering({checked_vertex(v): number for number, v in enumerate(first_vertices)})
    ends: list[int] = []  # edge e joins ends[2 * e] and ends[2 * e + 1]
    edge_weights = []
    for u, v, weight in edge_rows(edges):
        ends += numbers[u], numbers[v]
        edge_weights.append(default_weight if weight is DEFAULT else checked_item(weight, "weight"))
    all_values = _read_values(numbers, values, default_value)
    vertices = list(numbers)
    incident: list[list[int]] = [[] for _ in vertices]
    for side, number in enumerate(ends):
        incident[number].append(side)

    known = VertexTable(numbers)
    chosen = dict.fromkeys(known[root] for root in rows(roots))
    parents, weights = [NO_PARENT] * len(vertices), [None] * len(vertices)
    root_of = [NO_PARENT] * len(vertices)
    preorder = []
    for root in [*chosen, *range(len(vertices))]:
        if root_of[root] != NO_PARENT:
            if root in chosen and root_of[root] != root:
                pair = f"{vertices[root_of[root]]!r} and {vertices[root]!r}"
                raise ValueError(f"the roots {pair} are in one tree; name one of them")
            continue
        root_of[root] = root
        waiting = [(root, -1)]
        while waiting:
            number, arrival = waiting.pop()
            preorder.append(number)
            for side in reversed(incident[number]):
                if side != arrival:
                    child = ends[side ^ 1]
                    if root_of[child] != NO_PARENT:
                        raise closes_cycle(vertices[number], vertices[child])
                    root_of[child], parents[child] = root, number
                    weights[child] = edge_weights[side // 2]
                    waiting.append((child, side ^ 1))
    return Layout(vertices, all_values, parents, weights, preorder)
