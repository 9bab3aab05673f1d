"""A tree of fixed shape: value updates with path sums, and lowest common ancestors."""

import operator
import random
from functools import partial
from itertools import islice

import dynforest as df
from benchmarks import inputs, rivals
from benchmarks.harness import PLAIN, Race, Target
from benchmarks.moving_subtrees import adder
from benchmarks.plain.trees import FixedShape

TARGETS = [Target("HeavyLightTree", rivals.TITAN, 1.25), Target("HeavyLightTree", "LinkCutTree", 1)]
CLASSES = [df.HeavyLightTree, df.LinkCutTree]


def make_calls(name, parents, count):
    rng, n = random.Random(1), len(parents)
    return [(index % 2, rng.randrange(n), rng.randrange(n)) for index in range(count)]


def ours(cls, parents, values):
    forest = cls.from_parents(parents, values=values)
    forest.depth(0)  # builds a decomposition. Both classes fold within the timed calls.
    return adder(forest), forest.path_value


def plain(parents, values):
    tree = FixedShape(parents, values)
    return tree.add, tree.path_sum


def our_lca(cls, parents):
    forest = cls.from_parents(parents)
    forest.depth(0)
    return [forest.lca]


def titan_decomposition(folder, parents):
    return rivals.titan(folder, "graph.hld.hld").HLD(inputs.adjacency(parents), 0)


def titan(folder, parents, values):
    module = rivals.titan(folder, "graph.hld.hld_segment_tree")
    tree = module.HLDSegmentTree(titan_decomposition(folder, parents), values, operator.add, 0)
    return lambda v, delta: tree.set(v, tree.get(v) + delta), tree.path_prod


def sum_race(options):
    case, count = "vertex_add_path_sum/random_02", 3 * options.calls
    parents, values, calls = inputs.read_tree_case(options.inputs, case, (2, 2), count)
    contestants = {cls.__name__: partial(ours, cls, parents, values) for cls in CLASSES}
    contestants[PLAIN] = partial(plain, parents, values)
    contestants[rivals.TITAN] = partial(titan, options.rivals, parents, values)
    return Race(len(parents), calls, contestants, TARGETS)


def lca_race(options, case):
    numbers = map(int, inputs.read_text(options.inputs, f"cases/lca/{case}.in").split())
    n, queries = islice(numbers, 2)
    parents = [-1, *islice(numbers, n - 1)]
    calls = [(0, *islice(numbers, 2)) for _ in range(min(queries, 3 * options.calls))]
    contestants = {cls.__name__: partial(our_lca, cls, parents) for cls in CLASSES}
    contestants[rivals.TITAN] = lambda: [titan_decomposition(options.rivals, parents).lca]
    contestants[PLAIN] = lambda done=0: [FixedShape(parents).lca]
    return Race(n, calls, contestants, TARGETS, resumable={PLAIN: contestants[PLAIN]})


def races(options):
    yield "Fixed shape: vertex_add_path_sum/random_02", partial(sum_race, options)
    for case in ("random_04", "line_04"):
        yield f"Fixed shape: lca/{case}", partial(lca_race, options, case)
