"""Bytes per vertex of large forests, which must also answer, pickle and be freed."""

import pickle
from functools import partial

import dynforest as df
from benchmarks import inputs
from benchmarks.harness import Figure, traced_bytes

LIMITS = [
    (df.AdaptiveForest, 100_000, 300),
    (df.DFTTree, 100_000, 600),
    (df.BalancedDFTTree, 100_000, 1200),
    (df.LinkCutTree, 100_000, 600),
    (df.HeavyLightTree, 100_000, 600),
    (df.EulerTourTree, 100_000, 900),
    (df.TopTree, 100_000, 1200),
    (df.TopologyTree, 20_000, 3000),
    (df.ContractionTopTree, 20_000, 3000),
]


def answering_forest(cls, name, n):
    forest = cls.from_parents(inputs.shape(name, n), default_value=1)
    if isinstance(forest, df.SupportsSubtrees):
        found, expected = forest.tree_value(0), n
    else:
        found, expected = forest.path_value(n - 1), n if name == "chain" else 2
    if found != expected:
        raise SystemExit(f"{cls.__name__} summed a {name} to {found}, not {expected}")
    return forest


def bytes_per_vertex(cls, name, n):
    kept = []
    size = traced_bytes(lambda: kept.append(answering_forest(cls, name, n)))
    if len(pickle.loads(pickle.dumps(kept.pop()))) != n:
        raise SystemExit(f"{cls.__name__} lost vertices in a pickle")
    return size / n


def races(options):
    for cls, n, limit in LIMITS:
        for name in ("chain", "star"):
            title = f"Memory: {cls.__name__}, {name}, {n:,} vertices"
            measure = partial(bytes_per_vertex, cls, name, n)
            yield title, partial(Figure, "bytes per vertex", measure, limit)
