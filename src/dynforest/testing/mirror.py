"""Make each call on a forest and on a `NaiveForest`, and compare what comes back."""

from __future__ import annotations

import copy
import operator
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from dynforest.errors import UnsupportedError
from dynforest.interface.capabilities import SupportsPathUpdates
from dynforest.interface.forest import Forest
from dynforest.interface.ordered import OrderedForest
from dynforest.monoid import ARGMAX, ARGMIN, Monoid
from dynforest.naive import NaiveForest
from dynforest.testing.answers import LISTING, Equal, as_int, same_fold, same_item

_SUBTREE_FOLDS = {"subtree_value", "subtree_weight", "tree_value", "tree_weight"}
_PATH_FOLDS = {"path_value", "path_weight", "combine"}
_ON_WEIGHTS = {"weight", "distance", "edges", "path_weight", "subtree_weight", "tree_weight"}


class Tripped(Exception):
    """Raised on purpose, from inside a monoid."""


class Abandoned(Exception):
    """Raised on purpose, from inside a transaction."""


class Tripwire:
    """A commutative monoid that raises after `fuse` more operations, while `fuse` is not None."""

    def __init__(self) -> None:
        self.fuse: int | None = None
        self.monoid = Monoid(self._add, 0, lift=as_int, inverse=operator.neg, commutative=True)

    def _add(self, a: int, b: int) -> int:
        if self.fuse is not None:
            self.fuse -= 1
            if self.fuse < 0:
                raise Tripped
        return a + b


def _outcome(forest: Forest[Any], name: str, *args: Any, **kwargs: Any) -> tuple[Any, Any]:
    try:
        return getattr(forest, name)(*args, **kwargs), None
    except (LookupError, TypeError, ValueError) as error:
        return None, error


class Mirror:
    """A forest under test, and the naive forest that says what it should answer."""

    def __init__(
        self,
        cls: type[Forest[Any]],
        parents: dict[Any, Any],
        equal: Equal = operator.eq,
        equal_weights: Equal | None = None,
        **options: Any,
    ) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # drawn text may look like numbers
            self.forest = cls.from_parents(parents, **options)
            self.model: NaiveForest[Any] = NaiveForest.from_parents(parents, **options)
        self.tripwire = Tripwire()
        self._equal, self._equal_weights = equal, equal_weights or equal
        self._ordered = issubclass(cls, OrderedForest)

    def call(self, name: str, *args: Any, **kwargs: Any) -> None:
        """Raise `AssertionError` unless both forests return the same, or raise the same."""
        found, error = _outcome(self.forest, name, *args, **kwargs)
        if isinstance(error, UnsupportedError) and self._may_refuse(name, args[-1]):
            return
        expected, expected_error = _outcome(self.model, name, *args, **kwargs)
        shown = f"{name}{args!r} {kwargs or ''}"
        if type(error) is not type(expected_error):
            raise AssertionError(f"{shown} raised {error!r}, not {expected_error!r}") from error
        if error is None and not self._agree(name, args, kwargs, found, expected):
            raise AssertionError(f"{shown} gave {found!r}, not {expected!r}")

    def interrupt(self, fuse: int, name: str, *args: Any, **kwargs: Any) -> None:
        """Make a call while the tripwire is armed. Only a query on that monoid may fail."""
        self.tripwire.fuse = fuse
        may_fail = any(argument is self.tripwire.monoid for argument in args)
        try:
            if may_fail:
                _outcome(self.forest, name, *args, **kwargs)
            else:
                self.call(name, *args, **kwargs)
        except Tripped:
            if not may_fail:
                raise AssertionError(f"{name} failed because of an unrelated monoid") from None
        finally:
            self.tripwire.fuse = None

    @contextmanager
    def transaction(self, *, fails: bool) -> Iterator[Callable[[], None]]:
        """Open a block on both forests, and yield its rollback. With `fails`, it ends in an error.

        The two undo by the same code, so the model is also held to a record of itself.
        """

        def record() -> tuple[dict[Any, Any], dict[Any, Any]]:
            rows = {row["id"]: row for row in self.model.to_table()}
            return rows, {v: self.model.children(v) for v in rows}

        def require_undone() -> None:
            if record() != before:
                raise AssertionError(f"undoing gave {record()}, not {before}")

        def rollback() -> None:
            ours.rollback()
            models.rollback()
            require_undone()

        before = record()
        with (
            suppress(Abandoned),
            self.forest.transaction() as ours,
            self.model.transaction() as models,
        ):
            yield rollback
            if fails:
                raise Abandoned
        if fails:
            require_undone()

    def replace_by_copy(self, deep: bool) -> None:
        self.forest = copy.deepcopy(self.forest) if deep else self.forest.copy()

    def compare_everything(self) -> None:
        if list(self.forest) != list(self.model):
            raise AssertionError(f"the vertices are {list(self.forest)}, not {list(self.model)}")
        for name in ("edges", "roots", "number_of_trees"):
            self.call(name)
        for v in self.model:
            self.call("__getitem__", v)
            self.call("children", v)

    def _may_refuse(self, name: str, monoid: Any) -> bool:
        if name in _SUBTREE_FOLDS or name == "subtree_values":
            return not (self._ordered or monoid.commutative or monoid in (ARGMIN, ARGMAX))
        cancels = not isinstance(self.forest, SupportsPathUpdates)
        return name in _PATH_FOLDS and cancels and monoid.inverse is None

    def _agree(
        self, name: str, args: tuple[Any, ...], kwargs: dict[str, Any], found: Any, expected: Any
    ) -> bool:
        equal = self._equal_weights if name in _ON_WEIGHTS else self._equal
        if name == "edges":
            weights = {edge[:2]: edge[2] for edge in found}
            return len(found) == len(expected) and all(
                (u, v) in weights and same_item(equal, weights[u, v], w) for u, v, w in expected
            )
        if name == "roots" or (name in ("children", "leaves") and not self._ordered):
            return Counter(found) == Counter(expected)
        if name == "subtree_vertices" and not self._ordered:
            place = {v: index for index, v in enumerate(found)}
            return Counter(found) == Counter(expected) and all(
                place[self.model.parent(v)] < place[v] for v in expected[1:]
            )
        if name == "items":
            return [v for v, _ in found] == [v for v, _ in expected] and all(
                same_item(equal, ours[1], right[1]) for ours, right in zip(found, expected)
            )
        if name == "subtree_values":
            return found.keys() == expected.keys() and all(
                self._agree("subtree_value", (v, *args), {}, found[v], expected[v]) for v in found
            )
        if name in ("__getitem__", "weight", "distance"):
            return same_item(equal, found, expected)
        if not args or not isinstance(monoid := args[-1], Monoid):
            is_fold = name in _SUBTREE_FOLDS or name in _PATH_FOLDS
            return same_item(equal, found, expected) if is_fold else bool(found == expected)
        if name == "reduce_child_subtrees" and monoid is LISTING:
            return [child for child, _ in found] == [child for child, _ in expected] and all(
                same_fold(equal, args[-2], ours[1], right[1])
                for ours, right in zip(found, expected)
            )
        if name in _SUBTREE_FOLDS and monoid in (ARGMIN, ARGMAX) and found and expected:
            candidates = getattr(self.model, name)(args[0], LISTING, **kwargs)
            return _wins_tie(equal, found, expected, candidates)
        return same_fold(equal, monoid, found, expected)


def _wins_tie(equal: Equal, found: Any, best: Any, candidates: list[tuple[Any, Any]]) -> bool:
    return same_item(equal, found[1], best[1]) and any(
        key == found[0] and same_item(equal, found[1], item) for key, item in candidates
    )
