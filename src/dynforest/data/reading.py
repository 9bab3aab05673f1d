"""Users' edges and vertices, for every builder that takes them without the names of columns.

What is plainly misread is read rightly or refused. What a program could have meant is kept, and
the doubt is noted for one warning.
"""

from __future__ import annotations

from collections.abc import Container, ItemsView, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal

from dynforest.data import cells, frames
from dynforest.data.checks import DEFAULT, is_missing, plain, warn

Edge = tuple[Any, Any, Any]  # with `DEFAULT` for a weight that is left out
Weights = Literal["ignored", "optional", "needed"]

_AN_EDGE = "an edge is (u, v) or (u, v, weight)"
_FROM_A_DICT = "pass [(u, v, weight) for (u, v), weight in edges.items()]"
_FROM_A_MATRIX = "for a matrix, pass zip(*scipy.sparse.find(scipy.sparse.triu(matrix)))"
_FROM_A_GRAPH = "pass the graph itself to from_networkx, or to maximum_flow"


class Doubts(list[str]):
    def report(self) -> None:
        if self:
            warn("; also, ".join(self))


def read_edges(edges: Any, doubts: Doubts, weights: Weights) -> list[Edge]:
    if hasattr(type(edges), "is_directed"):
        raise TypeError(f"expected edges, and this is a graph; {_FROM_A_GRAPH}")
    if hasattr(type(edges), "tocoo"):
        raise TypeError(f"{_AN_EDGE}; {_FROM_A_MATRIX}")
    listed = frames.rows(edges)
    if _is_view(edges):
        listed = _edges_of_view(edges, doubts, weights)
    elif isinstance(edges, Mapping):
        _check_mapping(edges, doubts, weights)
    elif _is_small_matrix(edges):
        doubts.append(f"each row of this array is read as (u, v, weight); {_FROM_A_MATRIX}")
    found = list(edge_rows(listed, doubts))
    if found and hasattr(edges, "line_num"):
        doubt_a_header(found[0][:2], doubts, "skip it with next(reader)")
        if any("" in edge[:2] for edge in found):
            doubts.append("a blank cell becomes the vertex ''; if it marks a root, use from_table")
    if (
        found
        and isinstance(edges, ItemsView)
        and type(found[0][0]) is tuple is not type(found[0][1])
    ):
        doubts.append(f"the key {found[0][0]!r} is read as one vertex; {_FROM_A_DICT}")
    if frames.as_frame(edges) is not None:
        _doubt_retyped_ends(found, doubts)
    first = found[0][2] if found and weights == "optional" else None
    if type(first) is dict and (not first or "weight" in first or _is_view(edges)):
        doubts.append(f"each weight is a dict of attributes; {_FROM_A_GRAPH}")
    return found


def read_pairs(edges: Any, doubts: Doubts) -> list[tuple[Any, Any]]:
    if type(edges) in (list, tuple):
        for edge in edges:
            if type(edge) is not tuple or len(edge) != 2:
                break
        else:
            return list(edges)
    return [(u, v) for u, v, _ in read_edges(edges, doubts, "ignored")]


def _is_view(edges: Any) -> bool:
    return frames.package_of(edges) == "networkx" and "Edge" in type(edges).__name__


def is_directed_view(edges: Any) -> bool:
    """Know the edges of a directed networkx graph by the name of their class."""
    return type(edges).__name__.startswith(("OutEdge", "OutMulti", "InEdge", "InMul"))


def _is_small_matrix(edges: Any) -> bool:
    """A larger one is refused for the length of its rows."""
    if frames.package_of(edges) != "numpy" or edges.shape != (3, 3):
        return False
    return bool((edges == edges.T).all() and (edges.diagonal() == 0).all())


def edge_rows(edges: Iterable[Any], doubts: Doubts | None = None) -> Iterator[Edge]:
    for edge in edges:
        if type(edge) is not tuple and type(edge) is not list:
            _check_row(edge, doubts)
        try:
            u, v, *rest = edge
            (weight,) = rest or (DEFAULT,)
        except (TypeError, ValueError):
            is_wide = hasattr(edge, "__len__") and not isinstance(edge, str) and len(edge) > 3
            advice = f"; keep only those columns, or {_FROM_A_MATRIX}" if is_wide else ""
            raise ValueError(f"{_AN_EDGE}, not {edge!r}{advice}") from None
        yield u, v, weight


def _check_row(edge: Any, doubts: Doubts | None) -> None:
    if doubts is not None and not doubts and getattr(edge, "_fields", ())[:1] == ("Index",):
        doubts.append("the index of each row is read as a vertex; write itertuples(index=False)")
    if isinstance(edge, Mapping):
        raise TypeError(
            f"{_AN_EDGE}, not the mapping {edge!r}; pick those out of each row, or use from_table"
        )
    if isinstance(edge, str) and len(edge) == 3:
        if edge[1] in ",;\t |":
            raise ValueError(f"{_AN_EDGE}, not the line {edge!r}; split it, as csv.reader does")
        if doubts is not None and not doubts:
            doubts.append(f"the letters of {edge!r} are read as (u, v, weight); pass tuples")


def _edges_of_view(view: Any, doubts: Doubts, weights: Weights) -> Iterable[Any]:
    """Iterating over the edges of a multigraph gives each one's key after its ends."""
    has_keys = type(view).__name__.endswith("MultiEdgeView") or getattr(view, "keys", 0) is True
    listed = [(u, v, *rest[has_keys:]) for u, v, *rest in view]
    has_weights = all(len(edge) == 3 and not isinstance(edge[2], dict) for edge in listed)
    keys_only = f"these edges have keys, and no weights; {_FROM_A_GRAPH}"
    if weights == "needed" and not has_weights and has_keys:
        raise ValueError(keys_only)
    if weights == "optional" and has_keys and listed and len(listed[0]) == 2:
        doubts.append(keys_only)
    return listed


def _check_mapping(edges: Mapping[Any, Any], doubts: Doubts, weights: Weights) -> None:
    """Only the keys are read. That is right for a dict of edges, and not for one of vertices."""
    for key, entry in edges.items():
        if entry is None:
            continue
        is_group = isinstance(entry, (list, set, frozenset, tuple, Mapping))
        if isinstance(key, (tuple, frozenset)):
            is_vertex = is_group and any(type(other) is tuple and other in edges for other in entry)
        else:
            is_vertex = is_group or not (isinstance(key, str) and len(key) == 2)
        if is_vertex:
            raise TypeError(
                f"{_AN_EDGE}, and this dict maps {key!r} to {entry!r}; list the pairs, or build a "
                "forest with from_parents or from_children"
            )
        if len(key) == 2 and (weights != "ignored" or type(key) is type(entry) is str):
            doubt = f"only the keys of a dict of edges are read, without weights; {_FROM_A_DICT}"
            if weights == "needed":
                raise ValueError(doubt)
            doubts.append(doubt)
        return


def doubt_a_header(first: Sequence[Any], doubts: Doubts, way_out: str) -> None:
    words = {"id", "child", "parent", "parent_id", "source", "target", "src", "dst", "from", "to"}
    words |= {"name", "boss", "manager", "node", "node1", "node2", "from_id", "to_id"}
    if all(cells.loosely(cell) in words for cell in first):
        doubts.append(f"the first row, {tuple(first)!r}, looks like a header; {way_out}")


def _doubt_retyped_ends(edges: list[Edge], doubts: Doubts) -> None:
    ends = [end for edge in edges for end in edge[:2]]
    kinds = set(map(type, ends))
    for end in ends if {int, float} <= kinds else ():
        if type(end) is float and abs(end) >= cells.LARGEST_EXACT_FLOAT:
            raise ValueError(f"{end!r} is a float too large to be exact; read the column as text")
    if str in kinds and kinds & {int, float}:
        numbers = {end for end in ends if type(end) in (int, float)}
        for end in ends:
            if type(end) is str and (number := cells.number_in(end)) in numbers:
                doubts.append(
                    f"{end!r} and {number!r} are two vertices; read both columns as text, as with "
                    "dtype=str in pandas"
                )
                return


def doubt_both_directions(edges: list[Edge], doubts: Doubts, *, is_directed: bool) -> None:
    """A directed graph is doubted for one opposite pair, and a list if it has nothing else."""
    if not is_directed:
        reverse = next(((v, u) for u, v, _ in edges if u != v), None)
        if len(edges) < 6 or not any((u, v) == reverse for u, v, _ in edges):
            return
    arcs = dict.fromkeys((u, v) for u, v, _ in edges if u != v)
    paired = [arc for arc in arcs if arc[::-1] in arcs]
    if paired and (is_directed or len(paired) == len(arcs) >= 6):
        way_out = "pass graph.to_undirected() to from_networkx" if is_directed else "list it once"
        doubts.append(
            f"the edge {paired[0]!r} is given in both directions, and counts as two parallel "
            f"edges, so it is no bridge; if it is one edge, {way_out}"
        )


def doubt_items(
    owners: Sequence[Any], items: list[Any], role: str, doubts: Doubts, *, of_a_table: bool = False
) -> None:
    """Look for blank cells and for numbers held as text. In a table, None is a blank too."""
    kinds = set(map(type, items))
    if kinds <= {int, float, bool}:
        return
    texts = [item for item in items if isinstance(item, str) and item.strip()]
    is_for_numbers = not texts and (role == "weight" or bool(kinds & {int, float}))
    for owner, item in zip(owners, items):
        is_blank = cells.is_blank(item) if is_for_numbers else is_missing(plain(item))
        if is_blank and (item is not None or of_a_table):
            doubts.append(
                f"the {role} of {owner!r} is the blank {item!r}, which spoils a fold; fill it, or "
                "use from_table, which gives it the default"
            )
            break
    numbers = [text for text in texts if cells.looks_formatted(text) or cells.number_in(text)]
    if numbers and 2 * len(numbers) >= len(texts):
        doubts.append(
            f"the {role}s are numbers held as text, such as {numbers[0]!r}, so a sum would join "
            "them; convert them, or use from_table"
        )


def is_tabular(source: Any) -> bool:
    packages = "pandas", "polars", "pyarrow", "numpy", "networkx", "sqlite3", "_csv"
    return frames.package_of(source) in packages


def some_vertices(given: Any, known: Container[Any], name: str, doubts: Doubts) -> list[Any]:
    """Read an argument that lists vertices, and may be one vertex by mistake."""
    if type(given) is list:
        return given
    if isinstance(given, (str, tuple)) and len(given) > 1 and _is_among(given, known):
        if not all(part in known for part in given):
            return [given]
        doubts.append(f"{name}={given!r} is read as its parts; for one, write {name}=[{given!r}]")
    if not isinstance(given, Iterable):
        raise TypeError(f"{name} must list vertices, and {given!r} is no list")
    return list(frames.rows(given))


def at_least_one_vertex(given: Any, known: Container[Any]) -> list[Any]:
    listed = some_vertices(given, known, "vertices", doubts := Doubts())
    doubts.report()
    if not listed:
        raise ValueError("no vertices are given; pass at least one")
    return listed


def _is_among(v: Any, known: Container[Any]) -> bool:
    try:
        return v in known
    except TypeError:
        return False
