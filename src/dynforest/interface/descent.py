"""The search for where a fold first passes a test, in any hierarchy of folded parts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from dynforest.monoid import ABSENT, Monoid, Op

P = TypeVar("P")
Test = Callable[[Any], object]


def first_where(
    pieces: Sequence[P],
    fold_of: Callable[[P], Any],
    parts_of: Callable[[P], Sequence[P]],
    op: Op,
    holds: Test,
) -> P | None:
    """Return the first item, a piece with no parts, at which the fold so far holds.

    Only a piece in which it turns true is opened, so this is one descent.
    """
    waiting, passed, latest = list(pieces)[::-1], ABSENT, None
    while waiting:
        piece = waiting.pop()
        if (fold := fold_of(piece)) is ABSENT:
            continue
        if not holds(reached := fold if passed is ABSENT else op(passed, fold)):
            passed = reached
            if latest is not None:
                latest = piece
        elif parts := parts_of(piece):
            waiting, latest = list(parts)[::-1], piece
        else:
            return piece
    # If a piece held and its parts did not, floats have rounded. Its last item is the one.
    while latest is not None and (parts := parts_of(latest)):
        latest = next(part for part in reversed(parts) if fold_of(part) is not ABSENT)
    return latest


def holds_at_once(holds: Test, monoid: Monoid) -> bool:
    """Test the fold of no weights, unless it is unlike the others: 0 beside durations, say."""
    try:
        return monoid.identity is not None and bool(holds(monoid.identity))
    except TypeError:
        return False
