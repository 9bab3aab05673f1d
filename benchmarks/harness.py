"""Runs races: the same calls on several contestants, interleaved, with the answers compared."""

import gc
import math
import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

MOST_TRACED = 10_000  # vertices; tracing memory makes a build several times slower


class Absent(Exception):
    """A rival or an input file is not there, so its part of the suite is skipped."""


class OutOfTime(Exception):
    """A single call ran past its cap. Its time is a lower bound, and it is not run again."""


@dataclass
class Target:
    """`ours` may take `limit` times the time of the fastest one whose name starts with `rival`."""

    ours: str
    rival: str
    limit: float


@dataclass
class Race:
    """A contestant is a function that builds its structure and returns one function per kind of
    call. A call is `(kind, *arguments)`, and whatever it returns but None is an answer.
    """

    vertices: int
    calls: Sequence[tuple]
    contestants: dict[str, Callable[[], Sequence[Callable]]]
    targets: Sequence[Target] = ()
    # Contestants that run other calls than `calls`, and whose answers are therefore their own.
    own_calls: dict[str, Sequence[tuple]] = field(default_factory=dict)
    # Contestants too slow for all the calls: they stop after the time cap, or this many calls.
    sampled: dict[str, int] = field(default_factory=dict)


def progress(text):
    print(text, file=sys.stderr, flush=True)


def _time_calls(functions, calls, seconds):
    """Return the time of each batch of calls that started within `seconds`, and the answers."""
    bound = [(functions[call[0]], call[1:]) for call in calls]
    answers, elapsed, done = [], 0.0, 0
    gc.collect()
    while done < len(bound) and elapsed < seconds:
        part = bound[done : done + min(200, done // 4 + 6)]  # a slow rival soon meets the cap
        start = time.perf_counter()
        results = [function(*arguments) for function, arguments in part]
        elapsed += time.perf_counter() - start
        answers += results
        done += len(part)
    return elapsed / done, answers


def _same(a, b):
    if isinstance(a, float) or isinstance(b, float):
        return a is not None and b is not None and math.isclose(a, b, rel_tol=1e-9)
    return a == b


def _compare(title, answers):
    reference, expected = max(answers.items(), key=lambda entry: len(entry[1]))
    for name, found in answers.items():
        for index, (a, b) in enumerate(zip(found, expected)):
            if not _same(a, b):
                raise SystemExit(f"{title}: on call {index}, {name} gave {a}, {reference} gave {b}")


def traced_bytes(build):
    """Return the bytes held by what `build` returns."""
    gc.collect()
    tracemalloc.start()
    try:
        kept = build()
        gc.collect()
        size = tracemalloc.get_traced_memory()[0]
        del kept
        return size
    finally:
        tracemalloc.stop()


def run(title, race, repeat, seconds):
    """Run a race, and return its result as plain data."""
    progress(title)
    present = dict(race.contestants)
    runs = {name: [] for name in present}
    for _ in range(repeat):
        answers = {}
        for name, build in list(present.items()):
            gc.collect()
            start = time.perf_counter()
            try:
                functions = build()
            except Absent as reason:
                progress(f"  skipping {name}: {reason}")
                del present[name]
                continue
            built = time.perf_counter() - start
            calls = race.own_calls.get(name, race.calls)[: race.sampled.get(name)]
            cap = seconds if name in race.sampled else math.inf
            start = time.perf_counter()
            try:
                per_call, found = _time_calls(functions, calls, cap)
            except OutOfTime:
                per_call, found = time.perf_counter() - start, []
                del present[name]
            del functions
            runs[name].append((per_call, built, len(found)))
            if name not in race.own_calls:
                answers[name] = found
            progress(f"  {name:32}{per_call * 1e6:14,.1f} µs")
        if answers:
            _compare(title, answers)
    rows = {}
    for name, build in race.contestants.items():
        if not runs[name]:
            continue
        per_call, built, done = (statistics.median(column) for column in zip(*runs[name]))
        rows[name] = {"microseconds": per_call * 1e6, "build_seconds": built, "calls": int(done)}
        if race.vertices <= MOST_TRACED and name in present and not race.own_calls:
            rows[name]["bytes_per_vertex"] = traced_bytes(build) / race.vertices
    targets = [
        vars(target) | {"ratio": rows[target.ours]["microseconds"] / min(times)}
        for target in race.targets
        if (times := [rows[n]["microseconds"] for n in rows if n.startswith(target.rival)])
    ]
    return {"title": title, "rows": rows, "targets": targets}


@dataclass
class Figure:
    """A single measurement, such as bytes per vertex, with the most it may be."""

    unit: str
    measure: Callable[[], float]
    limit: float | None = None


def measure(title, figure):
    progress(title)
    return {
        "title": title,
        "unit": figure.unit,
        "value": figure.measure(),
        "limit": figure.limit,
    }
