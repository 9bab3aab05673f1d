"""How the time per call grows from 10,000 to 100,000 vertices."""

from functools import partial

import dynforest as df
from benchmarks import inputs, moving_subtrees
from benchmarks.harness import Race, Target

SMALL, LARGE = "10,000 vertices", "100,000 vertices"


def growth(title, make):
    """Race a workload against itself. `make(n)` returns its builder and its calls."""
    sized = {SMALL: make(10_000), LARGE: make(100_000)}
    return Race(
        f"Growth: {title}",
        100_000,
        (),
        {label: build for label, (build, _) in sized.items()},
        [Target(LARGE, SMALL, 2)],
        own_calls={label: calls for label, (_, calls) in sized.items()},
    )


def tree_workload(workload, cls, name, count, n):
    parents, values = inputs.shape(name, n), inputs.random_values(n)
    return partial(workload.ours, cls, parents, values), workload.make_calls(name, parents, count)


def races(options):
    for cls, workload in [(df.DFTTree, moving_subtrees)]:
        for name in ("chain", "star", "random"):
            make = partial(tree_workload, workload, cls, name, options.calls)
            yield partial(growth, f"{cls.__name__}, {name}", make)
