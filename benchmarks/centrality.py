"""One move, then one betweenness and one closeness."""

import random
from functools import partial

import dynforest as df
from benchmarks import inputs
from benchmarks.harness import PLAIN, race_from
from benchmarks.plain import trees


def ours(parents):
    forest = df.CentralityForest.from_parents(parents)

    def step(v, former, parent, asked):
        forest.move(v, parent)
        return forest.betweenness(asked), forest.closeness(asked)

    return [step]


def race(options, name, n):
    rng, parents = random.Random(1), inputs.shape(name, n)
    changing, calls = list(parents), []
    for _ in range(options.calls // 3):
        v, former, _, parent = inputs.rewiring(name, changing, rng)
        calls.append((0, v, former, parent, rng.randrange(n)))

    def after(done):
        return inputs.tree_after(parents, (), [call[:4] for call in calls], done)[:1]

    return race_from(after, calls, {"CentralityForest": ours, PLAIN: trees.centrality})


def races(options):
    for name in ("random", "deep"):
        title = f"Centrality after a move: {inputs.label(name, 100_000)}"
        yield title, partial(race, options, name, 100_000)
