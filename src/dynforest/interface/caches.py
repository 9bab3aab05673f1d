"""What a forest keeps for each monoid, for as long as that monoid lives."""

from __future__ import annotations

import weakref
from collections.abc import Hashable, Iterator, Sized
from functools import partial
from typing import Generic, Protocol, TypeVar

from dynforest.data.checks import warn
from dynforest.monoid import Monoid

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
        # Also those that have left `live`, and are not yet released. Each has its owners.
        self._kept: dict[Hashable, tuple[C, list[weakref.ref[object]]]] = {}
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
        self.drop(key)
        self._finish_drops()
        # Ctrl-C can cancel a callback in Python. The one in C still frees the id for a new owner.
        callbacks = expire, partial(self.live.pop, key)
        owners = tuple(
            o for o in owners if not (isinstance(o, Monoid) and o._name)
        )  # built-ins stay
        self._kept[key] = cache, [weakref.ref(o, call) for o in owners for call in callbacks]
        self.live[key] = cache
        return cache

    def snapshot(self) -> list[C]:
        """List the caches. A loop over `live` is unsafe: an owner can die at any allocation."""
        return [*self.live.copy().values()] if self.live else []

    def running(self) -> Iterator[C]:
        """Yield each cache with its owners held, so that it is not released while it computes."""
        for key, (cache, references) in self._kept.copy().items():
            owners: Sized = references and [o for held in references if (o := held()) is not None]
            if len(owners) == len(references) and key in self.live:
                yield cache

    def drop(self, key: Hashable) -> None:
        self.live.pop(key, None)
        if (kept := self._kept.get(key)) is not None:
            kept[0].release()
            self._kept.pop(key, None)

    def drop_users_folds(self) -> None:
        for key, (_, references) in self._kept.copy().items():
            if any(_runs_users_code(reference()) for reference in references):
                self.drop(key)

    def _finish_drops(self) -> None:
        if len(self._kept) > len(self.live):
            for key in self._kept.copy().keys() - self.live.copy().keys():
                self.drop(key)

    def _warn(self) -> None:
        if self._warned or len(self._vertices) < _LARGE_FOREST:
            return
        self._warned = True
        warn(
            "this forest keeps meeting new monoids, and each costs a pass over its vertices; "
            "make a monoid once and reuse it",
            RuntimeWarning,
        )


def _runs_users_code(owner: object) -> bool:
    """An owner is a monoid, an object that makes clusters, or a counter."""
    return owner._name is None if isinstance(owner, Monoid) else hasattr(owner, "create")


class BitCaches(Caches[B]):
    """Caches that each own one bit of their nodes' `fresh`."""

    reserved = 0  # the bits that are not to be handed out

    def bits_in_use(self) -> int:
        self._finish_drops()
        return sum(cache.bit for cache in self.snapshot())

    def free_bit(self) -> int:
        taken = self.bits_in_use() | self.reserved
        return ~taken & (taken + 1)
