"""Euler tours: sums over one side of an edge, and plain link, cut and connected."""

import random
from functools import partial

import dynforest as df
from benchmarks import inputs, rivals
from benchmarks.harness import PLAIN, Race, Target, race_from
from benchmarks.moving_subtrees import adder
from benchmarks.paths import ADD, ASK, REWIRE, rewirer
from benchmarks.plain import trees

CASES = [
    ("dynamic_tree_vertex_add_subtree_sum/almost_line_00", False),
    ("dynamic_tree_vertex_add_subtree_sum/random_04", False),
    ("dynamic_tree_subtree_add_subtree_sum/random_04", True),
]


def make_calls(name, parents, count):
    rng, parents, calls = random.Random(1), list(parents), []
    for index in range(count):
        v = rng.randrange(1, len(parents))
        if index % 3 == REWIRE:
            calls.append((REWIRE, *inputs.rewiring(name, parents, rng)))
        else:
            calls.append((ADD, v, v % 1000) if index % 3 == ADD else (ASK, parents[v], v))
    return calls


def ours(cls, parents, values, bulk_updates=False):
    forest = cls.from_parents(parents, values=values)
    if bulk_updates:
        forest.update_subtree(0, 0, away_from=parents.index(0))
    forest.tree_value(0)

    def update(v, neighbor, delta):
        forest.update_subtree(v, delta, away_from=neighbor)

    return (
        rewirer(forest.remove_edge, forest.add_edge),
        update if bulk_updates else adder(forest),
        lambda v, neighbor: forest.subtree_value(v, away_from=neighbor),
    )


def titan(folder, parents, values, bulk_updates):
    tree = rivals.titan_euler_tour(folder, values, inputs.adjacency(parents), bulk_updates)
    rewire = rewirer(tree.cut, tree.link)
    if bulk_updates:
        return rewire, tree.subtree_apply, lambda v, neighbor: tree.subtree_sum(v, neighbor)[0]
    return rewire, adder(tree), tree.subtree_sum


def case_race(options, case, bulk_updates):
    widths = (4, 3 if bulk_updates else 2, 2)
    count = options.calls // 3
    parents, values, calls = inputs.read_tree_case(options.inputs, case, widths, count)
    builders = {
        "EulerTourTree": partial(ours, df.EulerTourTree, bulk_updates=bulk_updates),
        PLAIN: trees.sides_with_updates if bulk_updates else trees.sides,
        rivals.TITAN: partial(titan, options.rivals, bulk_updates=bulk_updates),
    }
    bulk_update = "side" if bulk_updates else None
    after = partial(inputs.tree_after, parents, values, calls, bulk_update=bulk_update)
    return race_from(after, calls, builders, [Target("EulerTourTree", rivals.TITAN, 1 / 2)])


def our_links(parents):
    forest = df.EulerTourTree.from_parents(parents)
    return forest.remove_edge, forest.connected, forest.add_edge


def plain_links(parents, earlier_calls=()):
    tree = trees.Paths(parents, ())
    functions = tree.cut, lambda u, v: tree.root(u) == tree.root(v), tree.link
    for kind, u, v in earlier_calls:
        if kind != 1:
            functions[kind](u, v)
    return functions


def dynamic_forest(parents):
    forest = rivals.installed("dynamic_forest.forest").DynamicForest()
    nodes = [forest.add_node() for _ in parents]
    for v in range(1, len(parents)):
        forest.link(nodes[v], nodes[parents[v]])

    def cut(u, v):
        forest.cut(nodes[u], nodes[v])

    def link(u, v):
        forest.link(nodes[u], nodes[v])

    return cut, lambda u, v: forest.root(nodes[u]) == forest.root(nodes[v]), link


def link_race(options, name, n):
    parents = inputs.shape(name, n)
    rng, changing, calls = random.Random(1), list(parents), []
    for _ in range(options.calls // 3):
        u, v, x, y = inputs.rewiring(name, changing, rng)
        calls += (0, u, v), (1, rng.randrange(n), rng.randrange(n)), (2, x, y)
    contestants = {
        "EulerTourTree": partial(our_links, parents),
        PLAIN: partial(plain_links, parents),
        "dynamic-forest": partial(dynamic_forest, parents),
    }
    targets = [Target("EulerTourTree", "dynamic-forest", 1 / 2)]
    resumable = {PLAIN: lambda done: plain_links(parents, calls[:done])}
    return Race(n, calls, contestants, targets, resumable=resumable)


def races(options):
    for case, bulk_updates in CASES:
        title = f"Sides of an edge: {case.removeprefix('dynamic_tree_')}"
        yield title, partial(case_race, options, case, bulk_updates)
    for name in ("random", "deep"):
        yield (
            f"Link, cut, connected: {inputs.label(name, 100_000)}",
            partial(link_race, options, name, 100_000),
        )
