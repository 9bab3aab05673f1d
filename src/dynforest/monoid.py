"""Monoids: the ways to fold values or weights into one answer."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from types import MappingProxyType, MemberDescriptorType, MethodType
from typing import TYPE_CHECKING, Any, Generic, NoReturn, TypeVar

if TYPE_CHECKING:
    import typing_extensions

    T = typing_extensions.TypeVar("T", default=Any)  # so that a bare `Monoid` says nothing
else:
    T = TypeVar("T")

Op = Callable[[Any, Any], Any]
Rule = Callable[[Any, Any, int], Any]


class Sentinel:
    """A named marker that no user's value can equal."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __repr__(self) -> str:
        return f"<{self.name}>"

    def __reduce__(self) -> str:
        """`ABSENT`, which summaries hand to users, comes back as itself."""
        return self.name.upper()


# No item, and the fold of no items. It stands in for the identity, which is never combined.
ABSENT: Any = Sentinel("absent")


def filled_slots(instance: object) -> list[str]:
    """Name the slots that hold something, whichever base class declares them."""
    return [
        name
        for cls in type(instance).__mro__
        for name, member in vars(cls).items()
        if type(member) is MemberDescriptorType and hasattr(instance, name)
    ]


class Frozen:
    """An immutable record of functions. It compares by identity; a built-in pickles by name."""

    __slots__ = ("_name", "_recipe", "__weakref__")
    _name: str | None
    _recipe: Any  # the function and arguments that make it again, if the library made it

    def _freeze(self, rules: Mapping[Any, Rule] | None, **fields: Any) -> None:
        fields.update(rules=MappingProxyType(dict(rules or {})), _name=None, _recipe=None)
        for field, content in fields.items():
            object.__setattr__(self, field, content)

    def _require_functions(self, **arguments: object) -> None:
        for name, argument in arguments.items():
            if not callable(argument):
                kind = type(self).__name__
                raise TypeError(f"{kind} needs a function as {name}, not {argument!r}")

    def __setattr__(self, name: str, content: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} objects are immutable; make a new one")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __copy__(self) -> Frozen:
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Frozen:
        """Share it, unless it is made of the methods of an object that is being copied."""
        if self._name or self._recipe:
            return self
        fields = self._fields()
        rebound = {
            name: MethodType(field.__func__, memo[id(field.__self__)])
            for name, field in fields.items()
            if type(field) is MethodType and id(field.__self__) in memo
        }
        if not rebound:
            return self
        twin = object.__new__(type(self))
        twin.__setstate__(fields | rebound)
        return twin

    def __reduce_ex__(self, protocol: Any) -> Any:
        if self._recipe or self._name:
            return self._recipe or self._name
        # Not through the constructor, as a subclass may have its own arguments.
        return object.__new__, (type(self),), self._fields()

    def _fields(self) -> dict[str, Any]:
        names = [*filled_slots(self), *getattr(self, "__dict__", ())]
        fields = {name: getattr(self, name) for name in names}
        return fields | {"rules": dict(fields["rules"])}

    def __setstate__(self, fields: dict[str, Any]) -> None:
        self._freeze(**fields)


AnAction = TypeVar("AnAction", bound=Frozen)  # `Action` itself is built on this module


def name_built_ins(**built_ins: Frozen) -> None:
    for name, built_in in built_ins.items():
        object.__setattr__(built_in, "_name", name)


def made_by(made: Monoid, maker: Callable[..., Monoid], *arguments: object) -> Monoid:
    """Have a monoid pickle as a call."""
    object.__setattr__(made, "_recipe", (maker, arguments))
    return made


class Monoid(Frozen, Generic[T]):
    """An associative operation to fold with. Make it once and reuse it: forests cache by monoid.

    Args:
        op: Combines two elements.
        identity: The answer for an empty range. It is never passed to `op`.
        lift: `lift(key, x)` turns a value or weight into an element. The key is the vertex,
            or the edge as a pair in either order.
        inverse: The exact inverse of an element. The DFT-Trees need it for paths.
        commutative: Whether the order of elements is irrelevant.
        rules: For each action, `rule(change, fold, count)`: the fold of `count` changed items,
            or `NotImplemented`.

    >>> GCD = Monoid(math.gcd, 0, commutative=True)
    >>> DFTTree.from_edges(["ab"], values={"a": 12, "b": 18}).subtree_value("a", GCD)
    6
    """

    __slots__ = ("op", "identity", "lift", "inverse", "commutative", "rules")
    op: Op
    identity: Any
    lift: Op | None
    inverse: Callable[[Any], Any] | None
    commutative: bool
    rules: Mapping[Any, Rule]

    def __init__(
        self,
        op: Callable[[T, T], T],
        identity: T | None,
        *,
        lift: Callable[[Any, Any], T] | None = None,
        inverse: Callable[[T], T] | None = None,
        commutative: bool = False,
        rules: Mapping[AnAction, Rule] | None = None,
    ) -> None:
        optional = {"lift": lift, "inverse": inverse}
        self._require_functions(op=op, **{k: f for k, f in optional.items() if f is not None})
        self._freeze(rules, op=op, identity=identity, commutative=commutative, **optional)

    def __repr__(self) -> str:
        return self._name or f"Monoid({getattr(self.op, '__name__', self.op)}, {self.identity!r})"


def combine(op: Op, *parts: Any) -> Any:
    """Fold `parts` in order, skipping those that are `ABSENT`."""
    total = ABSENT
    for part in parts:
        if part is not ABSENT:
            total = part if total is ABSENT else op(total, part)
    return total


def smaller(a: Any, b: Any) -> Any:
    return b if b < a else a


def larger(a: Any, b: Any) -> Any:
    return b if b > a else a


def fold_all(monoid: Monoid, elements: list[Any]) -> Any:
    """Fold at least one element, with a built-in function where that does the same."""
    op = monoid.op
    if op is operator.add and type(elements[0]) is int:
        return sum(elements)
    return (
        max(elements) if op is larger else min(elements) if op is smaller else reduce(op, elements)
    )


def _last_smallest(a: Any, b: Any) -> Any:
    return a if a[1] < b[1] else b


def _last_largest(a: Any, b: Any) -> Any:
    return a if a[1] > b[1] else b


def _keyed(key: Any, item: Any) -> tuple[Any, Any]:
    return key, item


def _one(key: Any, item: Any) -> int:
    return 1


def _itself(element: Any) -> Any:
    return element


SUM: Monoid[Any] = Monoid(operator.add, 0, inverse=operator.neg, commutative=True)
"""The sum, or 0 of no items. It has an inverse, and takes `+` to commute."""
XOR: Monoid[Any] = Monoid(operator.xor, 0, inverse=_itself, commutative=True)
"""The exclusive or, or 0 of no items. It has an inverse."""
COUNT: Monoid[int] = Monoid(operator.add, 0, lift=_one, inverse=operator.neg, commutative=True)
"""The number of items, whatever they are. It has an inverse."""
MIN: Monoid[Any] = Monoid(smaller, math.inf, commutative=True)
"""The least item, or `math.inf` of none."""
MAX: Monoid[Any] = Monoid(larger, -math.inf, commutative=True)
"""The greatest item, or `-math.inf` of none."""
# Not commutative, because of ties. Subtree folds accept these two all the same.
ARGMIN: Monoid[Any] = Monoid(_last_smallest, None, lift=_keyed)
"""The least item as `(vertex or edge, item)`, or None of none. On a path, the last wins a tie."""
ARGMAX: Monoid[Any] = Monoid(_last_largest, None, lift=_keyed)
"""As `ARGMIN`, for the greatest item."""
name_built_ins(SUM=SUM, XOR=XOR, COUNT=COUNT, MIN=MIN, MAX=MAX, ARGMIN=ARGMIN, ARGMAX=ARGMAX)
