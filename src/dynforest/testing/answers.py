"""When two answers count as the same. A user's `equal` sees only that user's items and folds."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from dynforest.monoid import ARGMAX, ARGMIN, COUNT, Monoid

Equal = Callable[[Any, Any], bool]

_PRIME = 1_000_003


def as_int(key: Any, item: Any) -> int:
    """Lift an int to itself. Any other item may round differently in the two forests."""
    return item if type(item) is int else 1


def _lift_map(key: Any, item: Any) -> tuple[int, int]:
    return as_int(key, item) % 7 + 2, as_int(key, item) % _PRIME


def _compose(f: tuple[int, int], g: tuple[int, int]) -> tuple[int, int]:
    return f[0] * g[0] % _PRIME, (f[1] * g[0] + g[1]) % _PRIME


def _invert(f: tuple[int, int]) -> tuple[int, int]:
    scale = pow(f[0], -1, _PRIME)
    return scale, -f[1] * scale % _PRIME


# Monoids that see order: the items, the items with their keys, and a group of affine maps.
SEQUENCE: Monoid = Monoid(operator.add, (), lift=lambda key, item: (item,))
LISTING: Monoid = Monoid(operator.add, [], lift=lambda key, item: [(key, item)])
MAPS = Monoid(_compose, (1, 0), lift=_lift_map, inverse=_invert)


def same_item(equal: Equal, found: Any, expected: Any) -> bool:
    if found is expected or found is None or expected is None:
        return found is expected
    return equal(found, expected)


def same_fold(equal: Equal, monoid: Monoid, found: Any, expected: Any) -> bool:
    if monoid is COUNT or monoid is MAPS or monoid.lift is as_int:
        return bool(found == expected)
    if monoid is SEQUENCE:
        pairs = zip(found, expected)
        return len(found) == len(expected) and all(same_item(equal, *pair) for pair in pairs)
    if (monoid is ARGMIN or monoid is ARGMAX) and found is not None and expected is not None:
        # Where items are compared loosely, rounding may break a tie either way.
        is_winner = found[0] == expected[0] or equal is not operator.eq
        return is_winner and same_item(equal, found[1], expected[1])
    return same_item(equal, found, expected)
