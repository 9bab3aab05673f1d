"""Undo, as a log of inverse calls. The gate writes it, and a `Transaction` plays it backward."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from functools import partial
from types import TracebackType
from typing import Any

from dynforest.data.checks import V
from dynforest.errors import ForestError
from dynforest.interface.gate import Gated, Step
from dynforest.interface.stored import Stored


class _Watched:
    """An `__exit__` that an interrupt cannot skip, even by landing before its first line.

    A `with` statement fetches it before it enters, and lets go of it when it is over. If the block
    is still open at that moment, it is abandoned.
    """

    def __init__(self, close: Callable[..., None]) -> None:
        self._close = close

    def __get__(self, trial: Transaction | None, owner: type) -> Callable[..., None]:
        if trial is None:
            return self._close
        close = partial(self._close, trial)
        if trial._steps is None:
            trial._watch = weakref.ref(close, trial._abandon)
        return close


class Transaction:
    """A block of changes that can be taken back, from a structure's `transaction()`."""

    __slots__ = ("_structure", "_outer", "_steps", "_watch")

    def __init__(self, structure: Gated) -> None:
        self._structure = structure
        self._outer: Transaction | None = None
        self._steps: list[Step] | None = None  # while the block is open
        self._watch: object = None

    def __enter__(self) -> Transaction:
        structure = self._structure
        if structure._busy:
            structure._refuse()
        if self._steps is not None:
            raise ForestError("this transaction is open already; call transaction() again to nest")
        self._outer, self._steps = structure._journal, []
        structure._journal = self
        return self

    def rollback(self) -> None:
        """Undo the block so far; it may then go on. Each call costs about what it did: O(log n).

        >>> forest = DFTTree.from_edges(["ab"])
        >>> with forest.transaction() as trial:
        ...     forest["a"] = 1
        ...     trial.rollback()
        ...     forest["b"] = 2
        >>> forest.items()
        [('a', 0), ('b', 2)]
        """
        structure = self._structure
        if structure._busy:
            structure._refuse()
        if self._steps is None:
            raise ForestError("this transaction is not open; call rollback inside its with block")
        block = innermost = structure._journal
        try:
            structure._journal = None
            while True:
                if block._steps:
                    name, arguments = block._steps.pop()
                    # The library's own call, as a subclass's may do more than this undoes.
                    getattr(structure._library, name)(structure, *arguments)
                elif block is self:
                    break
                else:
                    block = block._outer
        except BaseException:
            structure._busy = structure._damaged = True
            raise
        finally:
            structure._journal = innermost

    @_Watched
    def __exit__(
        self, kind: type[BaseException] | None, error: object, traceback: TracebackType | None
    ) -> None:
        structure = self._structure
        if kind is not None and self._steps is not None and not structure._damaged:
            try:
                self.rollback()
            except BaseException:
                structure._busy = structure._damaged = True
                raise
        if self._steps is not None:
            inner = structure._journal
            while inner is not self and inner._outer is not self:
                inner = inner._outer
            if inner is self:
                structure._journal = self._outer
            else:  # a generator has ended its block within a later one
                inner._outer = self._outer
            if self._outer is not None:
                self._outer._steps += self._steps
        self._outer = self._steps = self._watch = None

    def _abandon(self, _: object) -> None:
        type(self).__exit__(self, BaseException, None, None)

    def __reduce__(self) -> Any:
        raise TypeError("a transaction cannot be copied or pickled")


class Undoable(Stored[V]):
    """A structure that has a method `_undoing_x` for each change `x`: see `Gated._recorded`."""

    def transaction(self) -> Transaction:
        """Return a block whose changes an exception or its `rollback()` undoes. Blocks nest. O(1).

        >>> forest = AdaptiveForest.from_edges(["ab", "ac"])
        >>> with forest.transaction() as trial:
        ...     forest.move("c", "b")
        ...     if forest.depth("c") > 1:
        ...         trial.rollback()
        >>> forest.parent("c")
        'a'
        """
        if self._busy:
            self._refuse()
        return Transaction(self)

    def _removing_new(self, *vertices: V) -> list[Step]:
        """Undo the adding of those vertices that a call is about to bring in."""
        return [("remove_vertex", (v,)) for v in dict.fromkeys(vertices) if v not in self._nodes]
