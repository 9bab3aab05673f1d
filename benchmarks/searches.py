"""`find_on_path` beside `path_value` on each class."""

import operator
import random
import time
from functools import partial

import dynforest as df
from benchmarks.harness import Figure

VERTICES, CALLS, SLICES = 30_000, 6_000, 6


def ratio(cls):
    """Search random paths of a deep tree, each for a sum that some vertex of it reaches."""
    rng = random.Random(0)
    parents = [-1, *(max(0, v - rng.randint(1, 10)) for v in range(1, VERTICES))]
    values = [rng.randrange(100) for _ in parents]
    folding, searching, known = (cls.from_parents(parents, values=values) for _ in range(3))
    spent = [0.0, 0.0]
    for number in range(SLICES):
        ends = [rng.sample(range(VERTICES), 2) for _ in range(CALLS // SLICES)]
        tests = [partial(operator.le, rng.randint(0, known.path_value(*pair))) for pair in ends]
        searches = [(*pair, holds) for pair, holds in zip(ends, tests)]
        for side, (call, arguments) in enumerate(
            [(folding.path_value, ends), (searching.find_on_path, searches)]
        ):
            start = time.process_time()
            for given in arguments:
                call(*given)
            spent[side] += (time.process_time() - start) * (number > 0)  # the first fills caches
    return spent[1] / spent[0]


def races(options):
    for name in df.__all__:
        cls = getattr(df, name)
        if hasattr(cls, "find_on_path") and not cls.__abstractmethods__ and name != "NaiveForest":
            figure = partial(Figure, "find_on_path over path_value", partial(ratio, cls), 2)
            yield f"Search: {name}", figure
