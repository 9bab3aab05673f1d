"""Time against the height of the tree: on layered trees of every height, and on two real ones."""

import random
from functools import partial

import dynforest as df
from benchmarks import contraction, inputs, moving_subtrees
from benchmarks.harness import PLAIN, race_from
from benchmarks.moving_subtrees import ADD, ASK, MOVE
from benchmarks.plain import trees

N = 32_768
HEIGHTS = (4, 16, 64, 256, 1024, 4096, 16384)
WORK = {
    "paths": (contraction.plain, contraction.ours, df.LinkCutTree),
    "subtrees": (trees.subtrees, moving_subtrees.ours, df.DFTTree),
}


def layered(height):
    """Equal layers, with each vertex under any of the layer above."""
    rng, width = random.Random(height), N // height
    layers = ((v - 1) // width for v in range(1, N))
    return [-1, *(1 + (k - 1) * width + rng.randrange(width) if k else 0 for k in layers)]


def make_calls(parents, count):
    """A move keeps the depth of its vertex, so the tree keeps its height and its profile."""
    rng, parents, depths, inner = random.Random(1), list(parents), inputs.depths(parents), {}
    for v in sorted(set(parents) - {-1}):
        inner.setdefault(depths[v], []).append(v)
    calls = []
    for index in range(count):
        u, v = rng.randrange(1, len(parents)), rng.randrange(len(parents))
        if index % 3 == MOVE:
            former, parents[u] = parents[u], rng.choice(inner[depths[u] - 1])
            calls.append((MOVE, u, former, parents[u]))
        else:
            calls.append((ADD, u, v % 1000) if index % 3 == ADD else (ASK, u, v))
    return calls


def race(options, work, make_tree):
    plain, ours, fixed_class = WORK[work]
    parents = make_tree()
    values, calls = inputs.random_values(len(parents)), make_calls(parents, options.calls)
    builders = {cls.__name__: partial(ours, cls) for cls in (df.AdaptiveForest, fixed_class)}
    after = partial(inputs.tree_after, parents, values, calls)
    return race_from(after, calls, builders | {PLAIN: plain})


def races(options):
    for work in WORK:
        for name in ("phylogeny", "neuron"):
            tree = partial(inputs.read_real_tree, options.inputs, name)
            yield f"Real trees: {work}, {name}", partial(race, options, work, tree)
        for height in HEIGHTS:
            tree = partial(layered, height)
            yield f"Depth: {work}, height {height:,}", partial(race, options, work, tree)
