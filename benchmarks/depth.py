"""From what depth each structure beats plain parent pointers."""

import random
from functools import partial

import dynforest as df
from benchmarks import contraction, inputs, moving_subtrees
from benchmarks.harness import Race
from benchmarks.moving_subtrees import ADD, ASK, MOVE

N = 32_768
HEIGHTS = (4, 16, 64, 256, 1024, 4096, 16384)
BASELINE = "parent pointers"


def layered(height, count, with_moves):
    """Equal layers, with each vertex under any of the layer above; and calls that keep it so."""
    rng, width = random.Random(height), N // height

    def some_parent(v):
        layer = (v - 1) // width
        return 1 + (layer - 1) * width + rng.randrange(width) if layer else 0

    calls = []
    for index in range(count):
        u, v = rng.randrange(1, N), rng.randrange(N)
        if index % 3 != MOVE:
            calls.append((ADD, u, v % 1000) if index % 3 == ADD else (ASK, u, v))
        elif with_moves:
            calls.append((MOVE, u, None, some_parent(u)))
    return [-1, *map(some_parent, range(1, N))], calls


def walked_paths(parents, values):
    parents, values = list(parents), list(values)

    def move(v, _, parent):
        above = parent
        while above >= 0:
            if above == v:
                raise ValueError("a cycle")
            above = parents[above]
        parents[v] = parent

    def add(v, delta):
        values[v] += delta

    def ask(u, v):
        sums, total = {}, 0
        while u >= 0:
            sums[u] = total = total + values[u]
            u = parents[u]
        total = 0
        while v not in sums:
            total, v = total + values[v], parents[v]
        return total + sums[v]

    return move, add, ask


def walked_subtrees(parents, values):
    """Keeps every subtree's sum, so a change walks to the root and a question is one lookup."""
    parents, sums = list(parents), list(values)
    for v in reversed(range(1, len(parents))):
        sums[parents[v]] += sums[v]

    def add(v, delta):
        while v >= 0:
            sums[v] += delta
            v = parents[v]

    def move(v, _, parent):
        add(parents[v], -sums[v])
        parents[v] = parent
        add(parent, sums[v])

    return move, add, lambda v, _: sums[v]


WORK = {
    "paths": (walked_paths, contraction.ours, contraction.CLASSES),
    "subtrees": (walked_subtrees, moving_subtrees.ours, [df.DFTTree, df.EulerTourTree, df.TopTree]),
    "paths on a fixed shape": (walked_paths, contraction.ours, [df.HeavyLightTree]),
}


def race(options, work, height):
    walked, ours, classes = WORK[work]
    parents, calls = layered(height, options.calls // 5, "fixed" not in work)
    values = inputs.random_values(N)
    contestants = {cls.__name__: partial(ours, cls, parents, values) for cls in classes}
    contestants[BASELINE] = partial(walked, parents, values)
    return Race(N, calls, contestants, sampled={BASELINE: len(calls)})


def races(options):
    for work in WORK:
        for height in HEIGHTS:
            yield f"Depth: {work}, height {height:,}", partial(race, options, work, height)
