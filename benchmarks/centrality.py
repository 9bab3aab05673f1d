"""One move, then one betweenness and one closeness."""

import random
from functools import partial

import dynforest as df
from benchmarks import inputs
from benchmarks.harness import Race, Target


def ours(parents):
    forest = df.CentralityForest.from_parents(parents)

    def step(v, parent, asked):
        forest.move(v, parent)
        return forest.betweenness(asked), forest.closeness(asked)

    return [step]


def linear_pass(parents):
    """One breadth-first search from the vertex in question, which notes each vertex's piece."""
    parents = list(parents)
    neighbors = inputs.adjacency(parents)

    def step(v, parent, asked):
        neighbors[v].remove(parents[v])
        neighbors[parents[v]].remove(v)
        neighbors[v].append(parent)
        neighbors[parent].append(v)
        parents[v] = parent
        depths, farness, squares = [None] * len(parents), 0, 0
        depths[asked] = 0
        for start in neighbors[asked]:
            piece, depths[start] = [start], 1
            for u in piece:
                depth = depths[u]
                farness += depth
                for other in neighbors[u]:
                    if depths[other] is None:
                        depths[other] = depth + 1
                        piece.append(other)
            squares += len(piece) ** 2
        return ((len(parents) - 1) ** 2 - squares) // 2, 1 / farness

    return [step]


def race(options, name, n=100_000):
    rng, parents = random.Random(1), inputs.shape(name, n)
    moved = rng.choices(range(1, n), k=options.calls // 3)
    calls = [(0, v, inputs.new_parent(name, v, rng), rng.randrange(n)) for v in moved]
    contestants = {
        "CentralityForest": partial(ours, parents),
        "one linear pass": partial(linear_pass, parents),
    }
    targets = [Target(*contestants, 1 / 500)]
    return Race(n, calls, contestants, targets, sampled={"one linear pass": len(calls)})


def races(options):
    for name in ("random", "deep"):
        yield f"Centrality after a move: {name}", partial(race, options, name)
