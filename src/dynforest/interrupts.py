"""Exceptions that come from outside a call, such as Ctrl-C: how to know one, and to put it off.

From version 3.11, CPython delivers a signal only as a function starts, a loop repeats, or a call
into C returns. So a run of plain assignments is never cut in two. In 3.12 and 3.13 a `try` misses a
signal at the repeat of a `while` with a condition, so a loop that must be mended is a `while True`.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from functools import wraps
from types import FrameType
from typing import Any, TypeVar, cast

from dynforest.errors import ForestError

F = TypeVar("F", bound=Callable[..., Any])


def is_ours(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).startswith("dynforest.")


def frames_of(error: BaseException) -> Iterator[FrameType]:
    """Yield the frames from where an exception was caught down to where it was raised."""
    entry = error.__traceback__
    while entry is not None:
        yield entry.tb_frame
        entry = entry.tb_next


def is_handler(frame: FrameType) -> bool:
    """Know a signal handler by the frame that it was handed, perhaps in its `*args`."""
    return not is_ours(frame) and any(
        type(item) is FrameType
        for local in list(frame.f_locals.values())
        for item in (local[:3] if type(local) is tuple else [local])
    )


def is_from_outside(error: BaseException) -> bool:
    """Tell an interrupt or a timeout from the refusal of a call, and from a monoid's failure."""
    if isinstance(error, (MemoryError, RecursionError)) or not isinstance(error, Exception):
        return True
    return not isinstance(error, ForestError) and any(map(is_handler, frames_of(error)))


def finished(step: F) -> F:
    """Run an interrupted step again before the interrupt passes on. It must bear repeating."""

    @wraps(step)
    def finishing(*arguments: Any) -> None:
        try:
            step(*arguments)
        except BaseException as error:
            if is_from_outside(error):
                step(*arguments)
            raise

    return cast(F, finishing)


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
