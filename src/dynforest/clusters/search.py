"""Searches that descend through clusters: by a fold, and the non-local search of top trees.

A piece is a structure's own name for a cluster read in one direction. Its cache has `cluster_of`
and `parts_of`, and `branches` tells the parts that hang beside the path.

Alstrup, Holm, de Lichtenberg and Thorup, "Maintaining information in fully dynamic trees with top
trees", 2005.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from dynforest.clusters.algebra import Triple, reverse
from dynforest.clusters.folds import HandleCache, answer
from dynforest.interface.descent import Test, first_where
from dynforest.interrupts import Failure
from dynforest.monoid import Monoid

Piece = Any


def _read(cache: HandleCache, piece: Piece, _: object = None) -> Triple:
    cluster: Triple = cache.cluster_of(piece)
    return cluster


def find(cache: HandleCache, pieces: Sequence[Piece], monoid: Monoid, holds: Test) -> Piece:
    """Return the vertex or edge among these pieces at which their fold turns `holds` true."""
    cluster_of, total = cache.cluster_of, cache.algebra.total

    def fold_of(piece: Piece) -> Any:
        cluster = cluster_of(piece)
        return total(answer(_read, cache, piece, None) if type(cluster[0]) is Failure else cluster)

    return first_where(pieces, fold_of, cache.parts_of, monoid.op, holds)


def select(
    cache: HandleCache, parts: Sequence[Piece], pull: Callable[[Triple], Any]
) -> tuple[Piece, bool]:
    """Descend through a whole tree, always to the side that pulls hardest.

    `pull` weighs all that lies to one side of a point, as a cluster that starts there. Return the
    vertex or edge that is reached, and whether its end is pulled harder than its start.
    """
    join = cache.algebra.join

    def extended(cluster: Triple, beyond: Triple | None) -> Triple:
        return cluster if beyond is None else join(cluster, beyond, False)

    def beside(one: Triple, other: Triple | None) -> Triple:
        return one if other is None else reverse(join(reverse(one), other, True))

    def outpulls(one: Triple | None, other: Triple | None) -> bool:
        return one is not None and (other is None or bool(pull(one) > pull(other)))

    # Throughout, these two hold the rest of the tree: from the start of a piece, and from its end.
    before: Triple | None = None
    after: Triple | None = None
    branches: Sequence[bool] = [False] * len(parts)
    while True:
        clusters, afters = [answer(_read, cache, part, None) for part in parts], [after]
        for cluster, is_branch in zip(clusters[:0:-1], branches[:0:-1]):
            afters.append((beside if is_branch else extended)(cluster, afters[-1]))
        for piece, cluster, is_branch in zip(parts, clusters, branches):  # noqa: B007
            after = afters.pop()
            if is_branch:
                rest = after if before is None else beside(before, after)
                if not afters or outpulls(cluster, rest):
                    before, after = rest, None
                    break
                before = beside(cluster, before)
            else:
                behind = extended(reverse(cluster), before)
                if not afters or not outpulls(after, behind):
                    break
                before = behind
        if not (parts := cache.parts_of(piece)):
            return piece, outpulls(after, before)
        branches = cache.branches(piece, parts)
