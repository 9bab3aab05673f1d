"""Bulk updates and folds over long ranges, which random calls on a small forest seldom reach."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from dynforest.adaptive import AdaptiveForest
from dynforest.monoid import Monoid
from dynforest.testing.mirror import Mirror

SPINE = 12
LAST = 2 * SPINE

# A spine of the even vertices. Each has a leaf before the next, and the root has several.
PARENTS = {0: None} | {v: (v - 1) // 2 * 2 if v <= LAST else 0 for v in range(1, LAST + 9)}

Step = tuple[Any, ...]  # the name of a call, and its arguments


def _ranges(monoid: Monoid, of_weights: bool) -> Iterator[tuple[Step, Step]]:
    """Pair each update, less its change, with each fold that spans it."""
    if of_weights:
        updates: list[Step] = [("update_path_weights", 1, LAST)]
        folds: list[Step] = [("path_weight", 1, LAST), ("path_weight", LAST, 1)]
        folds += [("subtree_weight", 0)]
    else:
        updates = [("update_path", 1, LAST), ("update_subtree", 0)]
        folds = [("path_value", 1, LAST), ("path_value", LAST, 1)]
        folds += [("subtree_value", 0), ("reduce_children", 0)]
    return ((update, (*fold, monoid)) for update in updates for fold in folds)


def sweep(mirror: Mirror, monoid: Monoid, changes: Sequence[Any], of_weights: bool) -> None:
    """Fold before and after each update, on forests built from `PARENTS`.

    A rule is used only on a fold that is cached when the update comes.
    """
    forest = mirror.forest
    for update, fold in _ranges(monoid, of_weights):
        if hasattr(forest, fold[0]):
            if isinstance(forest, AdaptiveForest):
                forest._stop_walking()  # as it would on a deep tree
            mirror.call(*fold)
            for change in changes if hasattr(forest, update[0]) else ():
                mirror.call(*update, change)
                mirror.call(*fold)
