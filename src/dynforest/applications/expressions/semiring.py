"""Semirings, for `ExpressionForest`."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple


class Semiring(NamedTuple):
    """A sum and a product. Both are associative, the sum commutes, and the product distributes.

    The product need not commute. `zero` and `one` describe the semiring, and are never passed to
    `add` or `mul`.

    >>> Semiring(max, operator.add, -math.inf, 0).add(2, 5)
    5
    """

    add: Callable[[Any, Any], Any] = operator.add
    mul: Callable[[Any, Any], Any] = operator.mul
    zero: Any = 0
    one: Any = 1


ARITHMETIC = Semiring()
"""The default semiring: `+` and `*`."""
BOOLEAN = Semiring(operator.or_, operator.and_, False, True)
"""The semiring whose sum is `|` and whose product is `&`."""
MIN_PLUS = Semiring(min, operator.add, math.inf, 0)
"""The semiring of shortest paths: its sum is `min`, and its product is `+`."""
BUILT_IN_SEMIRINGS = {"ARITHMETIC": ARITHMETIC, "BOOLEAN": BOOLEAN, "MIN_PLUS": MIN_PLUS}


def _add_modulo(modulus: int, a: int, b: int) -> int:
    return (a + b) % modulus


def _multiply_modulo(modulus: int, a: int, b: int) -> int:
    return a * b % modulus


def modular(modulus: int) -> Semiring:
    """Return the integers modulo `modulus`. O(1).

    Raises ValueError unless it is positive.

    >>> modular(7).mul(3, 5)
    1
    """
    if operator.index(modulus) < 1:
        raise ValueError(f"a modulus must be positive, and is {modulus}")
    modulus = operator.index(modulus)
    return Semiring(
        partial(_add_modulo, modulus), partial(_multiply_modulo, modulus), 0, 1 % modulus
    )


def write_semiring(semiring: Semiring) -> Any:
    """Store one of the library's semirings by name or modulus, and a user's as it is."""
    add, mul = semiring.add, semiring.mul
    if (
        isinstance(add, partial)
        and isinstance(mul, partial)
        and (add.func, mul.func, add.args) == (_add_modulo, _multiply_modulo, mul.args)
    ):
        return add.args[0]
    return next((name for name, known in BUILT_IN_SEMIRINGS.items() if known is semiring), semiring)


def read_semiring(stored: Any) -> Any:
    if isinstance(stored, str):
        return BUILT_IN_SEMIRINGS[stored]
    return modular(stored) if isinstance(stored, int) else stored
