"""How the time per call grows from 10,000 to 100,000 vertices."""

import random
from functools import partial

import dynforest as df
from benchmarks import contraction, inputs, moving_subtrees, paths, sides, static
from benchmarks.harness import Race, Target

SMALL, LARGE = "10,000 vertices", "100,000 vertices"

WORKLOADS = [
    (df.DFTTree, moving_subtrees),
    (df.BalancedDFTTree, moving_subtrees),
    (df.LinkCutTree, paths),
    (df.EulerTourTree, sides),
    (df.HeavyLightTree, static),
    *((cls, contraction) for cls in (df.TopTree, df.TopologyTree, df.ContractionTopTree)),
]


def growth(make):
    """Race a workload against itself. `make(n)` returns its builder and its calls."""
    sized = {SMALL: make(10_000), LARGE: make(100_000)}
    return Race(
        100_000,
        (),
        {label: build for label, (build, _) in sized.items()},
        [Target(LARGE, SMALL, 2)],
        own_calls={label: calls for label, (_, calls) in sized.items()},
    )


def tree_workload(workload, cls, name, count, n):
    parents, values = inputs.shape(name, n), inputs.random_values(n)
    return partial(workload.ours, cls, parents, values), workload.make_calls(name, parents, count)


def hub_workload(cls, count, n):
    def build():
        star = cls.from_parents(inputs.shape("star", n))
        star.parent(1), star.degree(0)

        def relink(v):
            star.link(v, star.cut(v))

        return star.parent, star.degree, relink

    rng = random.Random(n)
    return build, [(i % 3, 0 if i % 3 == 1 else rng.randrange(1, n)) for i in range(count)]


def races(options):
    for cls, workload in WORKLOADS:
        for name in ("chain", "star", "random"):
            make = partial(tree_workload, workload, cls, name, options.calls)
            yield f"Growth: {cls.__name__}, {name}", partial(growth, make)
        make = partial(hub_workload, cls, options.calls // 3)
        yield f"Growth: {cls.__name__}, parent, degree and cut at a hub", partial(growth, make)
