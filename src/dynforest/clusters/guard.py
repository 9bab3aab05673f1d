"""Keeps an item that a monoid refuses from spoiling the queries that do not reach it.

The worst-case structures compute clusters ahead of need. Once that has raised, a cache turns each
exception into a `Failure`, which spreads upward like NaN and is raised by the query that reads it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dynforest.clusters.algebra import Algebra, Triple
from dynforest.interrupts import Failure, attempt
from dynforest.splay.core import Lazy


def guarded(op: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def guarded_op(a: Any, b: Any) -> Any:
        if type(a) is Failure or type(b) is Failure:
            return a if type(a) is Failure else b
        return attempt(op, a, b)

    return guarded_op


class GuardedAlgebra:
    """An algebra whose failed clusters have a `Failure` as their data."""

    plain_op = None  # so that every join comes through here

    def __init__(self, algebra: Algebra) -> None:
        self._algebra = algebra

    def __getattr__(self, name: str) -> Any:
        return getattr(self._algebra, name)

    def create(self, key: Any, item: Any, is_edge: bool) -> Any:
        return _attempt(self._algebra.create, key, item, is_edge)

    def join(self, first: Triple, second: Triple, rake: bool) -> Any:
        if type(first[0]) is Failure or type(second[0]) is Failure:
            return first if type(first[0]) is Failure else second
        return _attempt(self._algebra.join, first, second, rake)

    def updated(self, cluster: Triple, node: Lazy) -> Any:
        if type(cluster[0]) is Failure:  # the update may have replaced the item that failed
            return NotImplemented
        return _attempt(self._algebra.updated, cluster, node)


def _attempt(method: Callable[..., Any], *arguments: Any) -> Any:
    result = attempt(method, *arguments)
    return (result, None, None) if type(result) is Failure else result
