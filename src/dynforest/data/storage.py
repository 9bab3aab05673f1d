"""The stored form of everything that pickles: a flat dict with a format version."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, ClassVar

from dynforest.action import BUILT_IN_ACTIONS, Action
from dynforest.data.checks import V, VertexCollection, checked_vertex
from dynforest.errors import FormatError
from dynforest.data.layout import NO_PARENT, Layout, arrange, collector_paused

if TYPE_CHECKING:
    import os

    from typing_extensions import Self

    from dynforest.drawing import Picture

FORMAT = 1
MOST_SHOWN = 60  # vertices, in a picture or a text view


class Stored(VertexCollection[V], ABC):
    """A collection of vertices that copies, pickles and converts through one flat dict."""

    _kind: ClassVar[str]

    def to_dict(self) -> dict[str, Any]:
        """Return the state as flat lists, which JSON can hold if the contents are plain. O(n).

        >>> DFTTree.from_edges(["ab"]).to_dict()["parents"]
        [None, 0]
        """
        return {"format": FORMAT, "kind": self._kind, **self._write()}

    @classmethod
    def from_dict(cls, state: Mapping[str, Any]) -> Self:
        """Rebuild what `to_dict` described, in O(n) for a forest. Forests read each other's.

        >>> LinkCutTree.from_dict(DFTTree.from_edges(["ab"]).to_dict()).parent("b")
        'a'
        """
        built = cls.__new__(cls)
        built.__setstate__(state)
        return built

    def copy(self) -> Self:
        """Return an independent structure that holds the same objects. O(n) for a forest.

        >>> forest = DFTTree.from_edges(["ab"])
        >>> forest.copy().cut("b"), forest.parent("b")
        ('a', 'a')
        """
        return self.from_dict(self.to_dict())

    __copy__ = copy

    # Drawing stands above every structure, so these three import it on use.

    def draw(
        self,
        *,
        path: tuple[V, V | None] | None = None,
        subtree: V | None = None,
        inside: bool = False,
        max_vertices: int = MOST_SHOWN,
        file: str | os.PathLike[str] | None = None,
    ) -> Picture:
        """Draw the trees as SVG, as `dynforest.draw` describes. O(n).

        >>> picture = DFTTree.from_edges(["ab", "bc"]).draw(subtree="b", file="tree.svg")
        """
        from dynforest.drawing import draw

        return draw(
            self, path=path, subtree=subtree, inside=inside, max_vertices=max_vertices, file=file
        )

    def to_text(self, *, max_vertices: int = MOST_SHOWN) -> str:
        """Indent the trees for a terminal, each line as `vertex = value (weight)`. O(n).

        >>> print(DFTTree.from_edges([("a", "b", 4), ("a", "c", 2)]).to_text())
        a = 0
        ├── b = 0 (4)
        └── c = 0 (2)
        """
        from dynforest.drawing import to_text

        return to_text(self, max_vertices)

    def _repr_svg_(self) -> str:
        return self.draw().svg

    def __getstate__(self) -> dict[str, Any]:
        return self.to_dict()

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        with reading(state, self._kind), collector_paused():
            self._read(state)

    @abstractmethod
    def _write(self) -> dict[str, Any]: ...

    @abstractmethod
    def _read(self, state: Mapping[str, Any]) -> None:
        """Initialize a blank object. A LookupError, TypeError or ValueError means damage."""


@contextmanager
def reading(state: Any, kind: str) -> Iterator[None]:
    """Check the header of `state`, and report any fault found in the block as damage."""
    if not isinstance(state, Mapping) or type(state.get("format")) is not int:
        raise FormatError("this is not stored dynforest data: it has no format version")
    if state["format"] > FORMAT:
        raise FormatError(
            f"this data has format {state['format']}, and this release reads up to {FORMAT}; "
            "upgrade dynforest"
        )
    if state["format"] < 1 or state.get("kind") != kind:
        found = f"{state.get('kind')!r} in format {state['format']}"
        raise FormatError(f"expected a stored {kind}, and found {found}")
    try:
        yield
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        reason = f"{error} is missing" if type(error) is KeyError else error
        raise FormatError(f"this stored {kind} is damaged: {reason}") from error


def read_vertices(stored: Any) -> list[Any]:
    vertices = [checked_vertex(_as_tuple(v)) for v in read_column(stored, len(stored))]
    if len(set(vertices)) != len(vertices):
        raise ValueError("a vertex is listed twice")
    return vertices


def _as_tuple(v: Any) -> Any:
    """JSON turns a tuple into a list, and no vertex is a list."""
    return tuple(map(_as_tuple, v)) if type(v) is list else v


def read_column(stored: Any, length: int) -> list[Any]:
    if not isinstance(stored, (list, tuple)) or len(stored) != length:
        raise ValueError(f"a column is not a list of {length} entries")
    return list(stored)


def read_index(stored: Any, length: int) -> int:
    if type(stored) is not int or not 0 <= stored < length:
        raise ValueError(f"{stored!r} is not the position of a vertex")
    return stored


def write_action(action: Action) -> Action | str:
    return action._name or action


def read_action(stored: Any) -> Any:
    return BUILT_IN_ACTIONS.get(stored, stored)


def write_layout(layout: Layout) -> dict[str, Any]:
    return {
        "vertices": layout.vertices,
        "values": layout.values,
        "parents": [None if parent == NO_PARENT else parent for parent in layout.parents],
        "weights": layout.weights,
        "preorder": layout.preorder,
    }


def read_layout(state: Mapping[str, Any]) -> Layout:
    vertices = read_vertices(state["vertices"])
    n = len(vertices)
    parents = [
        NO_PARENT if parent is None else read_index(parent, n)
        for parent in read_column(state["parents"], n)
    ]
    order = [read_index(index, n) for index in read_column(state["preorder"], n)]
    if len(set(order)) != n:
        raise ValueError("the preorder lists a vertex twice")
    values, weights = read_column(state["values"], n), read_column(state["weights"], n)
    return arrange(vertices, values, parents, weights, order)
