"""From users' edge lists and parent tables to a checked `Layout`."""

from __future__ import annotations

from collections.abc import Hashable, ItemsView, Iterable, Mapping
from itertools import islice
from typing import Any

from dynforest.data import cells, frames, reading
from dynforest.data.checks import (
    DEFAULT,
    VertexTable,
    checked_item_of,
    checked_vertex,
    is_missing,
    plain,
)
from dynforest.data.layout import NO_PARENT, Layout, arrange
from dynforest.data.reading import Doubts
from dynforest.errors import CycleError, closes_cycle

Entries = list[tuple[Any, Any]]

_BY_NAME = "from_table reads columns by name"


class _Numbering(dict[Any, int]):
    """Gives each vertex the next number when it is first seen."""

    def __missing__(self, v: Any) -> int:
        number = self[checked_vertex(v)] = len(self)
        return number


# Values and weights


def read_items(
    table: Any,
    vertices: Mapping[Any, Any],
    name: str,
    doubts: Doubts,
    rows: list[Any] | None = None,
    row_labels: Any = None,
) -> Entries:
    """Read items by vertex, as a frame of (vertex, item), or by position.

    `rows` has the children of a parent table that came as rows, and `row_labels` its index.
    """
    if table is None:
        return []
    if (frame := frames.as_frame(table)) is not None and frames.package_of(table) != "numpy":
        if len(frame.names) != 2:
            raise ValueError(f"a frame of {name} needs two columns; or pass one column as a series")
        return list(frames.rows(table))
    is_series = frames.is_pandas_series(table)
    if not is_series and (isinstance(table, ItemsView) or hasattr(table, "items")):
        entries = list(table if isinstance(table, ItemsView) else table.items())
        _doubt_retyped_keys(entries, vertices, name, doubts)
        return entries
    items = list(frames.rows(table))
    labels = list(frames.cells(table.index)) if is_series else list(range(len(items)))
    has_row_numbers = labels == list(range(len(items))) and not (is_series and table.index.name)
    are_vertices = all(label in vertices for label in labels)
    if not is_series and _are_pairs(items, vertices):
        doubt = f"these {name} look like pairs of a vertex and its item; pass dict({name})"
        if not are_vertices:
            raise ValueError(doubt)
        doubts.append(doubt)
    if rows and (by_row := _by_row(table, labels, items, rows, row_labels)) is not None:
        if not are_vertices:
            return by_row
        if len(labels) <= len(rows):
            doubts.append(f"the {name} go to the vertices that their row numbers name; {_BY_NAME}")
    elif not is_series and not all(isinstance(v, (int, float)) for v in vertices):
        raise ValueError(f"a sequence of {name} is for the vertices 0, 1, 2...; pass a dict")
    elif not are_vertices and not set(labels).issuperset(vertices):
        if has_row_numbers or (table.index.name is None and set(map(type, labels)) == {int}):
            doubts.append(f"the {name} go by row number, which is not always a vertex; pass a dict")
        else:
            _doubt_retyped_keys(list(zip(labels, items)), vertices, name, doubts)
    return list(zip(labels, items))


def _by_row(
    column: Any, labels: list[Any], items: list[Any], rows: list[Any], index: Any
) -> Entries | None:
    """Pair each child with the item in its row, if this could be a column of the same table."""
    is_series = frames.is_pandas_series(column)
    if not is_series or index is None:
        is_numbered = labels == list(range(len(rows))) and not (is_series and column.index.name)
        return list(zip(rows, items)) if is_numbered and labels != rows else None
    if column.index.name != index.name or (row_labels := list(frames.cells(index))) == rows:
        return None
    if labels == row_labels:
        return list(zip(rows, items))
    # One of the two was sorted or filtered, and each row has kept its label.
    child_at, ours = dict(zip(row_labels, rows)), set(labels)
    is_nested = column.name is not None and (ours <= child_at.keys() or ours >= child_at.keys())
    if len(child_at) < len(rows) or not (is_nested or ours == child_at.keys()):
        return None
    return [(child_at[label], item) for label, item in zip(labels, items) if label in child_at]


def _are_pairs(items: list[Any], vertices: Mapping[Any, Any]) -> bool:
    if len(items) < 2 or not all(type(item) in (tuple, list) and len(item) == 2 for item in items):
        return False
    firsts = {first for first, _ in items if type(first) in (int, str)}
    return len(firsts) == len(items) and all(first in vertices for first in firsts)


def _doubt_retyped_keys(
    entries: Entries, vertices: Mapping[Any, Any], name: str, doubts: Doubts
) -> None:
    if entries and not any(v in vertices for v, _ in entries):
        for other in cells.Spellings(vertices).fitting(key := entries[0][0])[:1]:
            doubts.append(f"{name} has the key {key!r}, and the vertex is {other!r}; {_BY_NAME}")


def checked_items(entries: Entries, role: str, source: Any, doubts: Doubts) -> list[Any]:
    items = [item for _, item in entries]
    if not set(map(type, items)) <= {int}:
        items = [checked_item_of(owner, item, role) for owner, item in entries]
        owners = [owner for owner, _ in entries]
        reading.doubt_items(owners, items, role, doubts, of_a_table=reading.is_tabular(source))
    return items


def _all_values(
    numbers: _Numbering, entries: Entries, source: Any, default: Any, doubts: Doubts
) -> list[Any]:
    places = [numbers[v] for v, _ in entries]
    result = [default] * len(numbers)
    for number, value in zip(places, checked_items(entries, "value", source, doubts)):
        result[number] = value
    return result


# Parents


def _parent_entries(parents: Any, doubts: Doubts) -> tuple[Entries, bool]:
    """Read a mapping, (child, parent) rows, or parents by position. Also tell if it was rows."""
    if hasattr(type(parents), "is_directed") or hasattr(type(parents), "tocoo"):
        raise TypeError("expected parents, not a graph or a matrix; use from_networkx")
    if hasattr(parents, "items") and frames.as_frame(parents) is None:
        entries = list(parents.items())
        if not frames.is_pandas_series(parents) or any(v != i for i, (v, _) in enumerate(entries)):
            return entries, False
        return [(v, None if cells.is_number(up) and up < 0 else up) for v, up in entries], False
    listed: list[Any] = [row if type(row) is tuple else plain(row) for row in frames.rows(parents)]
    if all(is_missing(row) or isinstance(row, (int, float)) for row in listed):
        return list(enumerate(None if is_missing(row) or row < 0 else row for row in listed)), False
    for row in listed:
        is_sequence = type(row) is tuple or not isinstance(row, (str, Mapping))
        if not (is_sequence and hasattr(row, "__len__") and len(row) == 2):
            raise ValueError(f"a row of a parent table is (child, parent), not {row!r}; {_BY_NAME}")
    if hasattr(parents, "line_num"):
        reading.doubt_a_header(listed[0], doubts, _BY_NAME)
    return list(map(tuple, listed)), True


def _numbered_parents(entries: Entries, numbers: _Numbering) -> list[int]:
    try:
        return [
            NO_PARENT if type(parent) is not int and is_missing(plain(parent)) else numbers[parent]
            for _, parent in entries
        ]
    except TypeError:
        child, parent = next((e for e in entries if not isinstance(e[1], Hashable)), entries[0])
        raise TypeError(
            f"the parent of {child!r} must be one vertex, not {parent!r}; for a dict of children "
            "use from_children, and for a dict of columns, from_table"
        ) from None


def _mend_floats(entries: Entries, children: Mapping[Any, int]) -> Entries:
    """Undo what pandas does to a column of parents that has a blank: it makes them floats."""
    if not any(isinstance(parent, float) and parent == parent for _, parent in entries):
        return entries
    kinds = set(map(type, children))
    for child, parent in entries if float not in kinds else ():
        if isinstance(parent, float) and cells.LARGEST_EXACT_FLOAT <= abs(parent) < 1e30:
            raise ValueError(
                f"the parent of {child!r} is {parent!r}, a float too large to be exact; read the "
                "column as text or as nullable integers, and use from_table"
            )
    if kinds != {str}:
        return entries
    fitting = cells.Spellings(children).fitting
    return [
        (
            child,
            ids[0] if isinstance(parent, float) and len(ids := fitting(parent)) == 1 else parent,
        )
        for child, parent in entries
    ]


def _doubt_new_roots(
    source: Any, entries: Entries, unlisted: list[Any], valued: Entries, doubts: Doubts
) -> None:
    """A parent that has no row becomes a root, though it may be a mark, or a child misspelt."""
    kinds = {type(child) for child, _ in entries}
    is_retyped = any(type(v) not in kinds or isinstance(v, str) for v in unlisted)
    spellings = cells.Spellings({child for child, _ in entries} if is_retyped else ())
    with_values = {v for v, _ in valued}
    is_frame = reading.is_tabular(source) and frames.package_of(source) != "numpy"
    for v in unlisted:
        number = cells.as_number(v)
        is_mark = number == -1 or cells.is_blank(v)
        is_mark |= number == 0 and (is_frame or (kinds == {str} and type(v) is not str))
        if is_mark and v not in with_values:
            doubts.append(f"the parent {v!r} becomes a vertex; if it marks a root, use from_table")
        elif alike := spellings.fitting(v):
            doubts.append(
                f"the parent {v!r} is not the vertex {alike[0]!r}; from_table matches them"
            )
        elif isinstance(v, (tuple, frozenset)) and kinds <= {int, str}:
            doubts.append(f"the parent {v!r} becomes one vertex; for children, use from_children")
        else:
            continue
        return


def layout_from_parents(
    parents: Any, values: Any, weights: Any, default_value: Any, default_weight: Any
) -> Layout:
    doubts = Doubts()
    layout = read_parents(parents, values, weights, default_value, default_weight, doubts)
    doubts.report()
    return layout


def read_parents(
    parents: Any, values: Any, weights: Any, default_value: Any, default_weight: Any, doubts: Doubts
) -> Layout:
    entries, has_rows = _parent_entries(parents, doubts)
    numbers = _Numbering()
    for position, (child, _) in enumerate(entries):
        if numbers[child] != position:
            raise CycleError(f"{child!r} is listed twice; a vertex has one parent")
    rows = list(numbers) if has_rows else None
    entries = _mend_floats(entries, numbers)
    above = _numbered_parents(entries, numbers)
    unlisted = list(islice(numbers, len(entries), None))
    labels = parents.index if frames.is_pandas_frame(parents) else None
    valued = read_items(values, numbers, "values", doubts, rows, labels)
    if unlisted:
        _doubt_new_roots(parents, entries, unlisted, valued, doubts)
    all_values = _all_values(numbers, valued, values, default_value, doubts)
    above += [NO_PARENT] * (len(numbers) - len(above))
    all_weights = [None if parent == NO_PARENT else default_weight for parent in above]
    if weights is not None:
        known = VertexTable(numbers)
        given = read_items(weights, numbers, "weights", doubts, rows, labels)
        given = [entry for entry in given if above[known[entry[0]]] != NO_PARENT]
        for (child, _), weight in zip(given, checked_items(given, "weight", weights, doubts)):
            all_weights[known[child]] = weight
    return arrange(list(numbers), all_values, above, all_weights, range(len(above)))


# Edges


def layout_from_edges(
    edges: Any,
    roots: Iterable[Any],
    values: Any,
    default_value: Any,
    default_weight: Any,
    first_vertices: Iterable[Any] = (),
    doubts: Doubts | None = None,
) -> Layout:
    doubts = Doubts() if doubts is None else doubts
    listed = reading.read_edges(edges, doubts, "optional")
    numbers = _Numbering({checked_vertex(v): number for number, v in enumerate(first_vertices)})
    ends: list[int] = []
    for u, v, _ in listed:
        try:
            ends += numbers[u], numbers[v]
        except ValueError as error:
            raise ValueError(f"in the edge {(u, v)!r}, {error}") from None
    weights = [weight for _, _, weight in listed]
    if not all(type(weight) is int or weight is DEFAULT for weight in weights):
        weights = checked_items([(e[:2], e[2]) for e in listed], "weight", edges, doubts)
    weights = [default_weight if weight is DEFAULT else weight for weight in weights]
    valued = read_items(values, numbers, "values", doubts)
    all_values = _all_values(numbers, valued, values, default_value, doubts)
    known = VertexTable(numbers)
    chosen = [known[root] for root in reading.some_vertices(roots, known, "roots", doubts)]
    layout = rooted(list(numbers), all_values, ends, weights, chosen)
    doubts.report()
    return layout


def rooted(
    vertices: list[Any],
    values: list[Any],
    ends: list[int],
    edge_weights: list[Any],
    roots: Iterable[int] = (),
) -> Layout:
    """Root a forest in which edge e joins the numbers `ends[2 * e]` and `ends[2 * e + 1]`."""
    incident: list[list[int]] = [[] for _ in vertices]
    for side, number in enumerate(ends):
        incident[number].append(side)

    chosen = dict.fromkeys(roots)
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
    return Layout(vertices, values, parents, weights, preorder)
