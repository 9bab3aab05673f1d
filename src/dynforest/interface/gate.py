"""The gate that every public call passes. It is shut while a call runs, and for good by damage.

A query leaves its structure whole at every point where it can be interrupted. A change need not,
so one that is cut short keeps the gate shut.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from functools import cache, update_wrapper
from itertools import takewhile
from types import FrameType, FunctionType
from typing import Any, ClassVar, NoReturn, TypeVar, cast

from dynforest.data.checks import VertexTable
from dynforest.errors import called_back, damaged
from dynforest.interface.caches import Caches
from dynforest.interrupts import F, frames_of, is_from_outside, is_handler, is_ours

# CPython 3.10 also delivers a signal at a branch, as in the middle of a rotation.
_QUERIES_CAN_BREAK = sys.version_info < (3, 11)


Step = tuple[str, tuple[Any, ...]]  # of undoing: the name of a method, and its arguments


class Gated:
    """A structure whose public methods are each a `query` or a `change`. None calls another."""

    _nodes: VertexTable
    _busy = False  # also once damaged, so that a call has one thing to check
    _damaged = False
    _consulted = False  # whether a cached fold may depend on a value that its lift looked up
    _has_updates = False  # whether a node's value may be behind a bulk update

    _journal: Any = None  # the innermost `Transaction` that is open
    _library: ClassVar[Any]  # the nearest class that is ours, and not a user's
    # The names of the methods that no exception may leave, as they write in several steps.
    _writers: ClassVar[frozenset[str]] = frozenset()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.__module__.startswith("dynforest."):
            cls._library = cls

    def _recorded(self, method: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        """Make a change inside a transaction, and log the steps that undo it."""
        undoing = getattr(self, f"_undoing_{method.__name__.strip('_')}", None)
        log: list[Step] = self._journal._steps
        length = len(log)
        try:
            if undoing is not None:
                log += undoing(*arguments, **keywords)
            return method(self, *arguments, **keywords)
        except Exception:
            del log[length:]
            raise

    def _refuse(self) -> NoReturn:
        raise damaged(self) if self._damaged else called_back(self)

    def _reenter(self, method: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        """Answer a query that finds the gate shut. Only a value can be read without a trace."""
        if not self._damaged and _is_for_a_message():
            return method(self, *arguments, **keywords)
        if self._damaged or self._has_updates or method.__name__ != "__getitem__":
            self._refuse()
        self._consulted = True
        return self._peek(self._nodes[arguments[0] if arguments else keywords["v"]])

    def _vertices(self) -> VertexTable:
        """Serve `len`, `in` and iteration at a shut gate. A lift may use them too."""
        if self._damaged:
            self._refuse()
        if not is_ours(sys._getframe(2)):
            self._consulted = True
        return self._nodes

    def _peek(self, node: Any) -> Any:
        return node.value

    def _forget_lookups(self) -> None:
        """Before a value or the set of vertices changes, drop each fold that may have read it."""
        for caches in self._fold_caches():
            caches.drop_users_folds()
        self._consulted = False

    def _first_update(self, update: Callable[..., None], *arguments: Any) -> None:
        if self._consulted:
            self._forget_lookups()
        self._has_updates = True
        try:
            update(*arguments)
        except Exception:
            self._has_updates = False
            raise

    def _fold_caches(self) -> Iterable[Caches[Any]]:
        return ()

    def _recover(self) -> None:
        """Finish or discard what an interrupted query had begun. It may take O(n)."""


def _is_for_a_message() -> bool:
    """Tell whether the caller is a vertex's `repr`, which we ask only of a whole structure."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and is_ours(frame):
        frame = frame.f_back
    outermost = ""
    while frame is not None and not is_ours(frame):
        if frame.f_code.co_name != "wrapper":  # as dataclasses and reprlib put round a repr
            outermost = frame.f_code.co_name
        frame = frame.f_back
    return frame is not None and outermost == "__repr__"


def _query_did_damage(structure: Gated, error: BaseException) -> bool:
    if not is_from_outside(error):
        return False
    earlier = error.__context__
    if (
        earlier is not None
        and is_from_outside(earlier)
        and any(map(is_ours, [*frames_of(earlier)][:1]))
    ):
        return True  # a second interrupt, while the library was tidying up after the first
    *_, interrupted = takewhile(lambda frame: not is_handler(frame), frames_of(error))
    if _QUERIES_CAN_BREAK and is_ours(interrupted):
        return True
    structure._recover()
    return False


def _change_did_damage(structure: Gated, error: BaseException) -> bool:
    return is_from_outside(error) or any(
        frame.f_code.co_name in structure._writers for frame in takewhile(is_ours, frames_of(error))
    )


# A wrapper that takes `*args` would cost three times as much, so each gets its method's signature.
_WRAPPER = """
def wrap(method, did_damage):
    def call(self, {parameters}):
        if self._busy:
            return {if_busy}
        try:
            self._busy = True
            result = {call}
        except BaseException as error:
            self._damaged = True  # first, as the next line can be interrupted too
            self._damaged = self._busy = did_damage(self, error)
            raise
        self._busy = False
        return result
    return call
"""


@cache
def _wrapper_for(positional: int, keywords: tuple[str, ...], is_query: bool) -> Any:
    names = [f"argument{number}" for number in range(1, positional)]
    arguments = ", ".join([*names, *(f"{name}={name}" for name in keywords)])
    call, recorded = f"method(self, {arguments})", f"self._recorded(method, {arguments})"
    source = _WRAPPER.format(
        parameters=", ".join([*names, *["*"] * bool(keywords), *keywords]),
        call=call if is_query else f"{call} if self._journal is None else {recorded}",
        if_busy=f"self._reenter(method, {arguments})" if is_query else "self._refuse()",
    )
    namespace: dict[str, Any] = {"__name__": __name__}
    exec(compile(source, "<dynforest gate>", "exec"), namespace)
    return namespace["wrap"]


def _gated(method: F, did_damage: Callable[[Gated, BaseException], bool]) -> F:
    code = method.__code__
    names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    wrap = _wrapper_for(
        code.co_argcount, names[code.co_argcount :], did_damage is _query_did_damage
    )
    call: F = wrap(method, did_damage)
    call.__code__ = call.__code__.replace(
        co_varnames=names + call.__code__.co_varnames[len(names) :]
    )
    call.__defaults__, call.__kwdefaults__ = method.__defaults__, method.__kwdefaults__
    vars(update_wrapper(call, method))["ungated"] = method
    return call


def query(method: F) -> F:
    return _gated(method, _query_did_damage)


def change(method: F) -> F:
    return _gated(method, _change_did_damage)


@query
def as_query(structure: Gated, work: Callable[[], Any]) -> Any:
    """Pass the gate of a structure from outside its class."""
    return work()


@change
def as_change(structure: Gated, work: Callable[[], Any]) -> Any:
    return work()


C = TypeVar("C", bound=type)


def ungated(cls: C) -> C:
    """Return a class without its gate, for a structure that lies behind the gate of another."""
    return cast(C, _ungated(cls))


@cache
def _ungated(cls: type) -> type:
    members = {name: getattr(cls, name, None) for name in dir(cls)}
    gated = {name: call for name, call in members.items() if type(call) is FunctionType}
    bare = {name: vars(call)["ungated"] for name, call in gated.items() if "ungated" in vars(call)}
    return type(cls.__name__, (cls,), bare | {"__module__": cls.__module__})
