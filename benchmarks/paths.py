"""Equal parts edge replacement, update and path sum, as in Library Checker's problem."""

import operator
import random
from functools import partial

import dynforest as df
from benchmarks import inputs, rivals
from benchmarks.harness import PLAIN, Target, race_from
from benchmarks.moving_subtrees import adder
from benchmarks.plain.trees import Paths

REWIRE, ADD, ASK = range(3)
PROBLEM = "dynamic_tree_vertex_add_path_sum"
CASES = ("max_random_00", "almost_line_00", "issue_1216_00")
PROCON, COMPRO = "tjkendev/procon-library", "onakasuitacity/compro_python_library"


def make_calls(name, parents, count):
    rng, parents, calls = random.Random(1), list(parents), []
    for index in range(count):
        u, v = rng.randrange(len(parents)), rng.randrange(len(parents))
        if index % 3 == REWIRE:
            calls.append((REWIRE, *inputs.rewiring(name, parents, rng)))
        else:
            calls.append((ADD, u, v % 1000) if index % 3 == ADD else (ASK, u, v))
    return calls


def rewirer(remove_edge, add_edge):
    def rewire(u, v, x, y):
        remove_edge(u, v)
        add_edge(x, y)

    return rewire


def dashed(cls, parents, values):
    """Build by links from the leaves up, so that every edge starts dashed, as in the rivals."""
    forest = cls.from_parents([-1] * len(parents), values=values)
    for v in inputs.top_down(parents)[:0:-1]:
        forest.link(v, parents[v])
    return forest


def balanced(cls, parents, values):
    return cls.from_parents(parents, values=values)


def ours(cls, parents, values, start=balanced):
    forest = start(cls, parents, values)
    if start is balanced:  # the rival's sums start filled in
        forest.path_value(0, len(parents) - 1)
    return rewirer(forest.remove_edge, forest.add_edge), adder(forest), forest.path_value


def plain(parents, values, with_updates=False):
    tree = Paths(parents, values)
    return (
        rewirer(tree.cut, tree.link),
        tree.add_to_path if with_updates else tree.add,
        tree.path_sum,
    )


def ours_with_updates(parents, values):
    forest = dashed(df.LinkCutTree, parents, values)
    return rewirer(forest.remove_edge, forest.add_edge), forest.update_path, forest.path_value


def yardstick(folder, parents, values):
    tree = rivals.script(folder, "yardstick.py")["LinkCut"](values, parents, operator.add)
    return rewirer(tree.remove_edge, tree.add_edge), tree.add, tree.path_value


def procon(folder, parents, values, start):
    """Its tree is a set of global lists, numbered from 1. It gets the very splay trees of ours."""
    code = rivals.script(folder, "procon-library/python/range_query/link-cut-tree.py")
    n = len(parents)
    left, right, own, total = (code[name] for name in ("left", "right", "key", "val"))
    nodes = start(df.LinkCutTree, parents, values)._nodes.values()
    for column, link in ((code["prt"], "up"), (left, "left"), (right, "right")):
        others = map(operator.attrgetter(link), nodes)
        column[:] = [-(link != "up"), *(0 if other is None else other.key + 1 for other in others)]
    code["sz"][:], code["rev"][:] = [0] + [1] * n, [0] * (n + 1)
    own[:] = total[:] = [0, *values]
    waiting = [v for v in range(1, n + 1) if v not in (left[code["prt"][v]], right[code["prt"][v]])]
    for v in waiting:
        waiting += filter(None, (left[v], right[v]))
    for v in reversed(waiting):
        code["update"](v, left[v], right[v])
    evert, expose, splay, cut, link = (code[f] for f in ("evert", "expose", "splay", "cut", "link"))

    def rewire(u, v, x, y):
        evert(u + 1)
        cut(v + 1)
        evert(x + 1)
        link(x + 1, y + 1)

    def add(v, delta):
        own[v + 1] += delta
        splay(v + 1)

    def ask(u, v):
        evert(u + 1)
        expose(v + 1)
        return total[v + 1]

    if start is balanced:  # ours makes the same call, to fill its cache
        ask(0, n - 1)
    return rewire, add, ask


def compro(folder, parents, values):
    code = rivals.script(folder, "compro_python_library/link_cut_tree/link_cut_tree.py")
    tree = code["LinkCutTree"](
        list(values), operator.add, 0, operator.add, 0, lambda change, x, size: x + change * size
    )
    tree._parent[: len(parents)] = parents  # all edges dashed: far quicker than n links

    def remove_edge(u, v):
        tree.evert(u)
        tree.cut(v)

    return rewirer(remove_edge, tree.link), tree.act, tree.sum


def titan(folder, parents, values):
    module = rivals.titan(folder, "data_structures.dynamic_connectivity.lazy_link_cut_tree")
    items = [(x, 1) for x in values]
    tree = module.LazyLinkCutTree(
        items, rivals.add_pairs, rivals.shift_pair, operator.add, (0, 0), 0
    )
    for v in inputs.top_down(parents)[:0:-1]:
        tree.link(v, parents[v])

    def add_edge(u, v):
        tree.evert(u)
        tree.link(u, v)

    return rewirer(tree.split, add_edge), tree.path_apply, lambda u, v: tree.path_prod(u, v)[0]


def sum_race(options, parents, values, calls, has_targets, start=balanced):
    targets = [Target("LinkCutTree", "yardstick", 1.6), Target("LinkCutTree", PROCON, 1 / 1.5)]
    builders = {
        "LinkCutTree": partial(ours, df.LinkCutTree, start=start),
        "AdaptiveForest": partial(ours, df.AdaptiveForest),
        PLAIN: plain,
        PROCON: partial(procon, options.rivals, start=start),
        "yardstick": partial(yardstick, options.rivals),
    }
    if start is dashed:  # which means nothing to the others
        builders = {name: builders[name] for name in ("LinkCutTree", PROCON)}
    after = partial(inputs.tree_after, parents, values, calls)
    return race_from(after, calls, builders, targets * has_targets, counts_bytes=True)


def shape_race(options, name, n):
    parents = inputs.shape(name, n)
    calls = make_calls(name, parents, options.calls)
    return sum_race(options, parents, inputs.random_values(n), calls, False)


def read_case(options, case):
    return inputs.read_tree_case(options.inputs, f"{PROBLEM}/{case}", (4, 2, 2), options.calls)


def case_race(options, case, start):
    return sum_race(options, *read_case(options, case), True, start)


def update_race(options, case):
    parents, values, calls = read_case(options, case)
    rng = random.Random(2)
    calls = [
        (ADD, call[1], rng.randrange(len(parents)), call[2]) if call[0] == ADD else call
        for call in calls[: options.calls // 6]
    ]
    builders = {
        "LinkCutTree": ours_with_updates,
        PLAIN: partial(plain, with_updates=True),
        COMPRO: partial(compro, options.rivals),
        rivals.TITAN: partial(titan, options.rivals),
    }
    targets = [Target("LinkCutTree", rival, 1 / 2) for rival in (COMPRO, rivals.TITAN)]
    after = partial(inputs.tree_after, parents, values, calls, bulk_update="path")
    return race_from(after, calls, builders, targets)


def races(options):
    for case in CASES:
        for start in (balanced, dashed):
            title = f"Path sums: {case}, {start.__name__} start"
            yield title, partial(case_race, options, case, start)
    for case in CASES:
        yield f"Path updates: {case}", partial(update_race, options, case)
    for name, n in inputs.generated(options):
        yield f"Path sums: {inputs.label(name, n)}", partial(shape_race, options, name, n)
