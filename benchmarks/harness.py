"""Runs races: the same calls on several contestants, interleaved, with the answers compared."""

import gc
import math
import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

PLAIN = "plain Python"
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
    counts_bytes: bool = False
    # Contestants that run other calls than `calls`, and whose answers are therefore their own.
    own_calls: dict[str, Sequence[tuple]] = field(default_factory=dict)
    # For a contestant that may be too slow for all the calls: how to build it as it would be after
    # so many. It is then timed on stretches that are spread over the run.
    resumable: dict[str, Callable[[int], Sequence[Callable]]] = field(default_factory=dict)


def race_from(state_after, calls, builders, targets=(), *, slow=(), **options):
    """Make a race in which every builder starts from one state: `state_after(0)`."""
    state = state_after(0)
    return Race(
        state[0] if isinstance(state[0], int) else len(state[0]),
        calls,
        {name: partial(build, *state) for name, build in builders.items()},
        targets,
        resumable={
            name: lambda done, build=build: build(*state_after(done))
            for name, build in builders.items()
            if name in slow or name.startswith(PLAIN)
        },
        **options,
    )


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
    """Each contestant's answers come with the number of the call at which they start."""
    reference, (_, expected) = max(answers.items(), key=lambda entry: len(entry[1][1]))
    for name, (first, found) in answers.items():
        for index, (a, b) in enumerate(zip(found, expected[first:]), first):
            if not _same(a, b):
                raise SystemExit(f"{title}: on call {index}, {name} gave {a}, {reference} gave {b}")


def _one_run(build, calls, cap):
    """Return the seconds a call, the seconds to build, and the answers."""
    gc.collect()
    start = time.perf_counter()
    functions = build()
    built = time.perf_counter()
    try:
        per_call, found = _time_calls(functions, calls, cap)
    except OutOfTime:
        per_call, found = time.perf_counter() - built, []
    return per_call, built - start, found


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
    slow = set()
    for number in range(repeat):
        answers = {}
        for name, build in list(present.items()):
            calls, first = race.own_calls.get(name, race.calls), 0
            try:
                if name not in slow:
                    cap = seconds if name in race.resumable and not number else math.inf
                    per_call, built, found = _one_run(build, calls, cap)
                    if cap < math.inf and len(found) < len(calls):
                        slow.add(name)
                if name in slow:
                    first = (2 * number + 1) * len(calls) // (2 * repeat)
                    resume = partial(race.resumable[name], first)
                    per_call, built, found = _one_run(resume, calls[first:], seconds / 2)
            except Absent as reason:
                progress(f"  skipping {name}: {reason}")
                del present[name]
                continue
            if not found:
                del present[name]
            runs[name].append((per_call, built, len(found)))
            if name not in race.own_calls:
                answers[name] = first, found
            progress(f"  {name:32}{per_call * 1e6:14,.1f} µs")
        if answers:
            _compare(title, answers)

    rows = {}
    for name, build in race.contestants.items():
        if not runs[name]:
            continue
        average = statistics.mean if name in slow else statistics.median
        per_call, built, done = map(average, zip(*runs[name]))
        rows[name] = {"microseconds": per_call * 1e6, "build_seconds": built, "calls": int(done)}
        if race.vertices <= MOST_TRACED and name in present and race.counts_bytes:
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
