"""Sets that only ever merge."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)


class DisjointSets(Generic[T]):
    """Union-find with path halving, O(log n) amortized. Items are compared by identity."""

    def __init__(self) -> None:
        self._merged_into: dict[T, T] = {}

    def find(self, item: T) -> T:
        """Return the leader of the set of `item`."""
        merged_into = self._merged_into
        while item in merged_into:
            following = merged_into[item]
            merged_into[item] = following = merged_into.get(following, following)
            item = following
        return item

    def merge(self, item: T, into: T) -> bool:
        """Unite two sets under the leader of the second. Return whether they were apart."""
        item, into = self.find(item), self.find(into)
        if item is not into:
            self._merged_into[item] = into
        return item is not into

    def put_under(self, leaders: Iterable[T], into: T) -> None:
        """Merge many sets at once, given their leaders, into that of another leader."""
        self._merged_into.update(dict.fromkeys(leaders, into))
