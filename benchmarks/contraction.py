"""The contraction family: path work without `evert`, and a deep expression."""

import operator
import random
from functools import partial

import dynforest as df
from benchmarks import inputs, rivals
from benchmarks.harness import PLAIN, Race, Target, race_from
from benchmarks.moving_subtrees import ADD, ASK, MOVE, adder
from benchmarks.plain.trees import Paths

CLASSES = [df.LinkCutTree, df.TopTree, df.TopologyTree, df.ContractionTopTree]
TARGETS = [
    Target("TopTree", "yardstick", 4),
    Target("TopologyTree", "LinkCutTree", 4),
    Target("ContractionTopTree", "TopTree", 5),
]
MODULUS = 998_244_353


def make_calls(name, parents, count):
    rng, parents, calls = random.Random(1), list(parents), []
    for index in range(count // 3):
        u, v = rng.randrange(len(parents)), rng.randrange(len(parents))
        if index % 3 == MOVE:
            child, former, _, parent = inputs.rewiring(name, parents, rng)
            calls.append((MOVE, child, former, parent))
        else:
            calls.append((ADD, u, v % 1000) if index % 3 == ADD else (ASK, u, v))
    return calls


def ours(cls, parents, values):
    forest = cls.from_parents(parents, values=values)
    forest.path_value(0, len(parents) - 1)
    return lambda v, former, parent: forest.move(v, parent), adder(forest), forest.path_value


def plain(parents, values):
    tree = Paths(parents, values)
    return tree.move, tree.add, tree.path_sum


def yardstick(folder, parents, values):
    tree = rivals.script(folder, "yardstick.py")["LinkCut"](values, parents, operator.add)
    tree.path_value(0, len(parents) - 1)

    def move(v, former, parent):
        tree.remove_edge(v, former)
        tree.add_edge(v, parent)

    return move, tree.add, tree.path_value


def path_race(options, name, n):
    parents, values = inputs.shape(name, n), inputs.random_values(n)
    calls = make_calls(name, parents, options.calls)
    builders = {cls.__name__: partial(ours, cls) for cls in CLASSES}
    builders |= {PLAIN: plain, "yardstick": partial(yardstick, options.rivals)}
    return race_from(partial(inputs.tree_after, parents, values, calls), calls, builders, TARGETS)


def our_expression(steps):
    forest = df.ExpressionForest(df.modular(MODULUS))
    top, leaves = forest.leaf(1), []
    for sign, constant in steps:
        leaves.append(forest.leaf(constant))
        top = forest.construct(sign, top, leaves[-1])
    forest.evaluate(top)
    return [lambda index, x: forest.change(leaves[index], x) or forest.evaluate(top)]


def plain_expression(steps, earlier_calls=()):
    """Keeps the value of every subexpression, and evaluates from the changed leaf up."""
    steps, totals = list(steps), [1]
    for _, index, x in earlier_calls:
        steps[index] = steps[index][0], x

    def change_and_evaluate(index, x):
        steps[index] = steps[index][0], x
        del totals[index + 1 :]
        total = totals[-1]
        for sign, constant in steps[index:]:
            totals.append(
                total := (total + constant if sign == "+" else total * constant) % MODULUS
            )
        return total

    change_and_evaluate(0, steps[0][1])
    return [change_and_evaluate]


def expression_race(options, depth=100_000):
    rng = random.Random(1)
    steps = [(rng.choice("+*"), rng.randrange(MODULUS)) for _ in range(depth)]
    calls = [(0, rng.randrange(depth), rng.randrange(MODULUS)) for _ in range(options.calls // 3)]
    contestants = {
        "ExpressionForest": partial(our_expression, steps),
        PLAIN: partial(plain_expression, steps),
    }
    resumable = {PLAIN: lambda done: plain_expression(steps, calls[:done])}
    return Race(2 * depth, calls, contestants, [Target(*contestants, 1 / 100)], resumable=resumable)


def races(options):
    for name in ("random", "deep"):
        title = f"Paths without evert: {inputs.label(name, 100_000)}"
        yield title, partial(path_race, options, name, 100_000)
    yield "Expression 100,000 deep: change, then evaluate", partial(expression_race, options)
