"""Undo, as a log of inverse calls. The gate writes it, and a `Transaction` plays it backward."""

from __future__ import annotations

from types import TracebackType
from typing import Any

from dynforest.data.checks import V
from dynforest.errors import ForestError
from dynforest.interface.gate import Gated, Step
from dynforest.interface.stored import Stored


class Transaction:
    """A block of changes that can be taken back, from a structure's `transaction()`."""

    __slots__ = ("_structure", "_outer", "_steps")

    def __init__(self, structure: Gated) -> None:
        self._structure = structure
        self._outer: Transaction | None = None
        self._steps: list[Step] | None = None  # while the block is open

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
        structure._journal = innermost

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
        # An inner block is still open only if a generator or an interrupt left it so.
        while self._steps is not None and (block := structure._journal) is not None:
            if block._outer is not None:
                block._outer._steps += block._steps
            structure._journal, block._outer, block._steps = block._outer, None, None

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
