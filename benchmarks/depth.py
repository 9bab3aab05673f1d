"""Time against the height of the tree: on layered trees of every height, and on two real ones."""

import random
from functools import partial

import dynforest as df
from benchmarks import contraction, inputs, moving_subtrees
from benchmarks.harness import PLAIN, race_from
from benchmarks.moving_subtrees import ADD, ASK, MOVE

N = 32_768
HEIGHTS = (4, 16, 64, 256, 1024, 4096, 16384)
WORK = {
    "paths": ({PLAIN: contraction.plain}, contraction.ours, df.LinkCutTree),
    "subtrees": (moving_subtrees.PLAIN_WAYS, moving_subtrees.ours, df.DFTTree),
}


def layered(height):
    """Equal layers, with each vertex under any of the layer above."""
    rng, width = random.Random(height), N // height
    layers = ((v - 1) // width for v in range(1, N))
    return [-1, *(1 + (k - 1) * width + rng.randrange(width) if k else 0 for k in layers)]


def make_calls(parents, count):
    """Every other move takes back the one before, so the tree stays the one that it is called."""
    rng, depths, layers = random.Random(1), inputs.depths(parents), {}
    for v, depth in enumerate(depths):
        layers.setdefault(depth, []).append(v)
    movable = [v for v, depth in enumerate(depths) if depth and len(layers[depth - 1]) > 1]
    calls = []
    for index in range(count):
        u, v = rng.randrange(1, len(parents)), rng.randrange(len(parents))
        if index % 6 == MOVE:
            u = rng.choice(movable)
            (other, *_) = (w for w in rng.sample(layers[depths[u] - 1], 2) if w != parents[u])
            calls.append((MOVE, u, parents[u], other))
        elif index % 3 == MOVE:
            _, u, former, other = calls[-3]
            calls.append((MOVE, u, other, former))
        else:
            calls.append((ADD, u, v % 1000) if index % 3 == ADD else (ASK, u, v))
    return calls


def race(options, work, make_tree):
    plain, ours, fixed_class = WORK[work]
    parents = make_tree()
    values, calls = inputs.random_values(len(parents)), make_calls(parents, options.calls)
    builders = {cls.__name__: partial(ours, cls) for cls in (df.AdaptiveForest, fixed_class)}
    after = partial(inputs.tree_after, parents, values, calls)
    return race_from(after, calls, builders | plain)


def races(options):
    for work in WORK:
        for name in ("phylogeny", "neuron"):
            tree = partial(inputs.read_real_tree, options.inputs, name)
            yield f"Real trees: {work}, {name}", partial(race, options, work, tree)
        for height in HEIGHTS:
            tree = partial(layered, height)
            yield f"Depth: {work}, height {height:,}", partial(race, options, work, tree)
