"""Exceptions that can come at any point, such as Ctrl-C: how to survive one, and to put it off.

Where a query makes writes that belong together, they stand in a `try` that counts the exception in
`THREAD.unfinished`, and the gate takes that for damage. Such a run calls nothing and has no loop.
From version 3.11, CPython delivers a signal only as a function starts, a loop repeats, or a call
into C returns, so there only a debugger can cut one short.

Longer work mends itself in an `except`, and is counted while it does. In 3.12 and 3.13 a `try`
misses a signal at the repeat of a `while` with a condition, so such a loop is a `while True`.
"""

from __future__ import annotations

import sys
from _thread import _local
from collections.abc import Callable
from functools import wraps
from types import FrameType
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


class _Thread(_local):
    unfinished = 0  # runs of writes that the exception now on its way has cut short
    is_naming = False  # whether a whole structure is asking for a vertex's `repr`


THREAD = _Thread()


def is_ours(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).startswith("dynforest.")


def finished(step: F) -> F:
    """Run an interrupted step again before the interrupt passes on. It must bear repeating."""

    @wraps(step)
    def finishing(*arguments: Any) -> None:
        try:
            step(*arguments)
        except BaseException:
            THREAD.unfinished += 1
            step(*arguments)
            THREAD.unfinished -= 1
            raise

    return cast(F, finishing)


class Failure:
    """An exception of the user's code, in work done ahead of need, and the way to try it again.

    One that does not come again, such as a timeout, was not that code's, and is raised at once.
    """

    def __init__(self, error: Exception, work: Callable[..., Any], *arguments: Any) -> None:
        self._work, self._arguments = work, arguments
        if THREAD.unfinished or (second := self._again()) is None:
            raise error
        if type(second) is not type(error):
            raise second if type(self._again()) is type(error) else error

    def _again(self) -> Exception | None:
        try:
            self._work(*self._arguments)
        except Exception as error:
            if THREAD.unfinished:
                raise
            return error
        return None

    def raise_unless_past(self) -> None:
        self._work(*self._arguments)


def attempt(work: Callable[..., Any], *arguments: Any) -> Any:
    """Return the result of `work`, or its `Failure`."""
    try:
        return work(*arguments)
    except Exception as error:
        return Failure(error, work, *arguments)


class safe_interrupts:
    """A block in which Ctrl-C waits for the library's call to end, so that it damages nothing.

    In your own code it is raised at once. Outside the main thread the block does nothing.

    >>> forest = LinkCutTree.from_edges(["ab", "ac"])
    >>> with safe_interrupts():
    ...     forest.move("c", "b")
    """

    def __init__(self) -> None:
        self._handlers: list[Any] = []  # for each entry, the one to restore, or None

    def __enter__(self) -> None:
        import signal  # here, as it is slow to import

        handler = signal.getsignal(signal.SIGINT)
        self._handlers.append(handler if callable(handler) else None)
        try:
            if callable(handler):
                signal.signal(signal.SIGINT, _Patient(handler))
        except ValueError:  # this is not the main thread
            self._handlers[-1] = None

    def __exit__(self, *exception: object) -> None:
        import signal

        if (handler := self._handlers.pop()) is not None:
            signal.signal(signal.SIGINT, handler)


class _Patient:
    """A signal handler that calls another as soon as no call of the library is running.

    It learns of the call's end as a profiler would, so nothing is paid until a signal comes.
    """

    def __init__(self, handler: Callable[[int, FrameType | None], Any]) -> None:
        self._handler = handler
        self._is_waiting = False

    def __call__(self, number: int, frame: FrameType | None) -> None:
        call, outer = None, frame
        while outer is not None:
            if is_ours(outer) and not outer.f_globals["__name__"].startswith("dynforest.testing"):
                call = outer
            outer = outer.f_back
        if call is None:
            self._handler(number, frame)
        elif not self._is_waiting:
            self._wait_for(call, number)

    def _wait_for(self, call: FrameType, number: int) -> None:
        def watch(frame: FrameType, event: str, argument: object) -> None:
            if frame is call and event == "return":
                sys.setprofile(profiler if callable(profiler) else None)
                try:
                    self._handler(number, frame.f_back)
                except BaseException as error:
                    if frame.f_code.co_name == "__enter__":  # its block will never run
                        frame.f_locals["self"].__exit__(type(error), error, None)
                    raise
                finally:
                    self._is_waiting = False

        self._is_waiting, profiler = True, sys.getprofile()
        sys.setprofile(watch)
