"""What a forest keeps for each monoid, for as long as that monoid lives."""

from __future__ import annotations

import sys
import warnings
import weakref
from collections.abc import Hashable, Sized
from types import FrameType
from typing import Generic, Protocol, TypeVar

# A forest this large warns once it has seen so many monoids die, or keeps caches for so many.
_LARGE_FOREST = 1000
_MANY_DEAD = 8
_MANY_ALIVE = 64


class Cache(Protocol):
    def release(self) -> None:
        """Remove every trace of this cache from the forest's nodes."""


C = TypeVar("C", bound=Cache)


class BitCache(Cache, Protocol):
    bit: int  # in the `fresh` of each node


B = TypeVar("B", bound=BitCache)


class Caches(Generic[C]):
    """Caches by key. A key holds the `id` of its owners, and a cache must not refer to them."""

    def __init__(self, vertices: Sized) -> None:
        self.live: dict[Hashable, C] = {}
        self._watchers: dict[Hashable, list[weakref.ref[object]]] = {}
        self._vertices = vertices
        self._dead = 0
        self._warned = False

    def keep(self, key: Hashable, cache: C, *owners: object) -> C:
        """Store `cache` until one of `owners` is freed."""

        def expire(_: object) -> None:
            self._dead += 1
            self.drop(key)

        if self._dead >= _MANY_DEAD or len(self.live) >= _MANY_ALIVE:
            self._warn()
        self._watchers[key] = [weakref.ref(owner, expire) for owner in owners]
        self.live[key] = cache
        return cache

    def snapshot(self) -> list[C]:
        """List the caches. A loop over `live` is unsafe: an owner can die at any allocation."""
        return [*self.live.copy().values()] if self.live else []

    def drop(self, key: Hashable) -> None:
        self._watchers.pop(key, None)
        cache = self.live.pop(key, None)
        if cache is not None:
            cache.release()

    def _warn(self) -> None:
        if self._warned or len(self._vertices) < _LARGE_FOREST:
            return
        self._warned = True
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame is not None and frame.f_globals.get("__name__", "").startswith("dynforest."):
            level, frame = level + 1, frame.f_back
        warnings.warn(
            "this forest keeps meeting new monoids, and each costs a pass over its vertices; "
            "make a monoid once and reuse it",
            RuntimeWarning,
            stacklevel=level,
        )


class BitCaches(Caches[B]):
    """Caches that each own one bit of their nodes' `fresh`."""

    reserved = 0  # the bits that are not to be handed out

    def bits_in_use(self) -> int:
        return sum(cache.bit for cache in self.snapshot())

    def free_bit(self) -> int:
        taken = self.bits_in_use() | self.reserved
        return ~taken & (taken + 1)
