"""What every structure has: its vertices, its picture and its stored form."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Generic

from dynforest.data.checks import V
from dynforest.data.layout import collector_paused
from dynforest.data.storage import FORMAT, reading
from dynforest.drawing.picture import MOST_SHOWN, Picture, draw, to_text
from dynforest.drawing.sketch import Sketch
from dynforest.interface import attributes
from dynforest.interface.gate import Gated, query

if TYPE_CHECKING:
    from typing_extensions import Self


class Stored(Gated, Generic[V], ABC):
    """A collection of vertices, in the order added, that is drawn, copied and stored."""

    _kind: ClassVar[str]

    def __len__(self) -> int:
        return len(self._vertices() if self._busy else self._nodes)

    def __contains__(self, v: object) -> bool:
        return v in (self._vertices() if self._busy else self._nodes)

    def __iter__(self) -> Iterator[V]:
        return iter(self._vertices() if self._busy else self._nodes)

    def __reversed__(self) -> Iterator[V]:
        return reversed(self._vertices() if self._busy else self._nodes)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {'damaged' if self._damaged else self._summary()}>"

    @query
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
        state, added = self.to_dict(), self._added_attributes()
        twin = self.from_dict(state | {"attributes": added} if added else state)
        attributes.give(twin, attributes.for_a_copy(added, self, twin))
        return twin

    __copy__ = copy

    def draw(
        self,
        *,
        path: tuple[V, V | None] | None = None,
        subtree: V | None = None,
        inside: bool = False,
        max_vertices: int = MOST_SHOWN,
        file: str | os.PathLike[str] | None = None,
        hide_defaults: bool = True,
    ) -> Picture:
        """Draw the trees as SVG, as `dynforest.draw` describes. O(n).

        >>> picture = DFTTree.from_edges(["ab", "bc"]).draw(subtree="b", file="tree.svg")
        """
        return draw(
            self,
            path=path,
            subtree=subtree,
            inside=inside,
            max_vertices=max_vertices,
            file=file,
            hide_defaults=hide_defaults,
        )

    def to_text(self, *, max_vertices: int = MOST_SHOWN, hide_defaults: bool = False) -> str:
        """Indent the trees for a terminal, each line as `vertex = value (weight)`. O(n).

        >>> print(DFTTree.from_edges([("a", "b", 4), ("a", "c", 2)]).to_text())
        a = 0
        ├── b = 0 (4)
        └── c = 0 (2)
        """
        return to_text(self, max_vertices, hide_defaults=hide_defaults)

    def _repr_svg_(self) -> str:
        return self.draw().svg

    def __getstate__(self) -> dict[str, Any]:
        state, added = self.to_dict(), self._added_attributes()
        return state | {"attributes": added} if added else state

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        with reading(state, self._kind), collector_paused():
            self._read(state)
            attributes.give(self, dict(state.get("attributes", ())))
        if hasattr(self, "_waiting"):
            for finish in self._waiting:
                finish()
            del self._waiting

    def _once_read(self, finish: Callable[[], None]) -> None:
        """Call `finish` now, or once the pickle that holds both has filled this structure."""
        if hasattr(self, "_nodes"):
            finish()
        else:
            self._waiting: list[Callable[[], None]] = [*getattr(self, "_waiting", ()), finish]

    def _added_attributes(self) -> attributes.Attributes:
        blank = object.__new__(type(self))
        blank._initialize()
        return attributes.added_to(self, blank)

    def _initialize(self) -> None:
        """Initialize a blank object as the library does, whatever a subclass adds."""
        self._library.__init__(self)

    def _summary(self) -> str:
        return f"{len(self)} vertices"

    @query
    def _sketched(self, for_text: bool, start: V | None) -> Sketch:
        return self._sketch() if for_text else self._picture_sketch(start)

    @query
    def _revealed(self, sketch: Sketch) -> None:
        self._reveal(sketch)

    @abstractmethod
    def _write(self) -> dict[str, Any]: ...

    @abstractmethod
    def _read(self, state: Mapping[str, Any]) -> None:
        """Initialize a blank object. A LookupError, TypeError or ValueError means damage."""

    def _sketch(self) -> Sketch:
        """Describe the trees that the user thinks of."""
        raise TypeError(f"{type(self).__name__} has no picture")

    def _picture_sketch(self, start: V | None) -> Sketch:
        """The same for a picture, which can show what is no tree. A highlight begins at `start`."""
        return self._sketch()

    def _reveal(self, sketch: Sketch) -> None:
        """Turn that sketch into one of how the structure is held, if there is more to show."""
