"""Equal parts `move`, value update and `subtree_value`."""

import operator
import random
from functools import partial

import dynforest as df
from benchmarks import inputs, rivals
from benchmarks.harness import PLAIN, Target, race_from
from benchmarks.plain import trees

MOVE, ADD, ASK = range(3)
PLAIN_WAYS = {
    PLAIN: trees.subtrees,
    f"{PLAIN}, short moves": partial(trees.subtrees, stops_early=True),
}


def make_calls(name, parents, count):
    rng, parents, calls = random.Random(1), list(parents), []
    for index in range(count):
        v = rng.randrange(1, len(parents))
        if index % 3 == MOVE:
            former, parents[v] = parents[v], inputs.new_parent(name, v, rng)
            calls.append((MOVE, v, former, parents[v]))
        elif index % 3 == ADD:
            calls.append((ADD, v, rng.randrange(1000)))
        else:
            calls.append((ASK, v, parents[v]))
    return calls


def adder(container):
    def add(v, delta):
        container[v] += delta

    return add


def ours(cls, parents, values):
    forest = cls.from_parents(parents, values=values)
    forest.subtree_value(0)
    return (
        lambda v, former, parent: forest.move(v, parent),
        adder(forest),
        lambda v, parent: forest.subtree_value(v),
    )


def yardstick(folder, parents, values):
    tour = rivals.script(folder, "yardstick.py")["Tour"](values, parents, operator.add, 0)
    tour.subtree_value(0)
    return (
        lambda v, former, parent: tour.move(v, parent),
        lambda v, delta: tour.add(v, delta),
        lambda v, parent: tour.subtree_value(v),
    )


def titan(folder, parents, values):
    tree = rivals.titan_euler_tour(folder, values, inputs.adjacency(parents))

    def move(v, former, parent):
        tree.cut(v, former)
        tree.link(v, parent)

    return move, adder(tree), lambda v, parent: tree.subtree_sum(v, parent)


def anytree(parents, values):
    make = rivals.installed("anytree").AnyNode
    nodes = [make(value=value) for value in values]
    # Children first, so that its check for cycles has no ancestors to climb.
    for v in inputs.top_down(parents)[:0:-1]:
        nodes[v].parent = nodes[parents[v]]

    def move(v, former, parent):
        nodes[v].parent = nodes[parent]

    def add(v, delta):
        nodes[v].value += delta

    def ask(v, parent):
        below = [nodes[v]]  # its own iterators recurse, and fail on deep trees
        for node in below:
            below += node.children
        return sum(node.value for node in below)

    return move, add, ask


def race(options, name, n):
    parents, values = inputs.shape(name, n), inputs.random_values(n)
    calls = make_calls(name, parents, options.calls)
    builders = {
        "DFTTree": partial(ours, df.DFTTree),
        "AdaptiveForest": partial(ours, df.AdaptiveForest),
        **PLAIN_WAYS,
        rivals.TITAN: partial(titan, options.rivals),
        "yardstick": partial(yardstick, options.rivals),
    }
    if name != "star":  # it scans a parent's children for each one that it attaches
        builders["anytree"] = anytree
    lead = {"random": 3, "deep": 2}.get(name) if n == 100_000 else None
    targets = [
        Target("DFTTree", "yardstick", 1.8),
        Target("DFTTree", rivals.TITAN, 1 / (lead or 1)),
    ]
    after = partial(inputs.tree_after, parents, values, calls)
    return race_from(
        after, calls, builders, targets * bool(lead), slow=["anytree"], counts_bytes=True
    )


def races(options):
    for name, n in inputs.generated(options):
        yield f"Moving subtrees: {inputs.label(name, n)}", partial(race, options, name, n)
