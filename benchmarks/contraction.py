"""The contraction family: path work without `evert`, and a deep expression."""

import operator
import random
from functools import partial

import dynforest as df
from benchmarks import inputs, rivals
from benchmarks.harness import Race, Target
from benchmarks.moving_subtrees import ADD, ASK, MOVE, adder

CLASSES = [df.LinkCutTree, df.TopTree, df.TopologyTree, df.ContractionTopTree]
TARGETS = [
    Target("TopTree", "yardstick", 5),
    Target("TopologyTree", "LinkCutTree", 5),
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


def yardstick(folder, parents, values):
    tree = rivals.script(folder, "yardstick.py")["LinkCut"](values, parents, operator.add)
    tree.path_value(0, len(parents) - 1)

    def move(v, former, parent):
        tree.remove_edge(v, former)
        tree.add_edge(v, parent)

    return move, tree.add, tree.path_value


def path_race(options, name, n):
    parents, values = inputs.shape(name, n), inputs.random_values(n)
    contestants = {cls.__name__: partial(ours, cls, parents, values) for cls in CLASSES}
    contestants["yardstick"] = partial(yardstick, options.rivals, parents, values)
    return Race(n, make_calls(name, parents, options.calls), contestants, TARGETS)


def our_expression(steps):
    forest = df.ExpressionForest(df.modular(MODULUS))
    top, leaves = forest.leaf(1), []
    for sign, constant in steps:
        leaves.append(forest.leaf(constant))
        top = forest.construct(sign, top, leaves[-1])
    forest.evaluate(top)
    return [lambda index, x: forest.change(leaves[index], x) or forest.evaluate(top)]


def fresh_evaluation(steps):
    steps = list(steps)

    def change_and_evaluate(index, x):
        steps[index], total = (steps[index][0], x), 1
        for sign, constant in steps:
            total = (total + constant if sign == "+" else total * constant) % MODULUS
        return total

    return [change_and_evaluate]


def expression_race(options, depth=100_000):
    rng = random.Random(1)
    steps = [(rng.choice("+*"), rng.randrange(MODULUS)) for _ in range(depth)]
    calls = [(0, rng.randrange(depth), rng.randrange(MODULUS)) for _ in range(options.calls // 3)]
    contestants = {
        "ExpressionForest": partial(our_expression, steps),
        "evaluating afresh": partial(fresh_evaluation, steps),
    }
    targets = [Target(*contestants, 1 / 100)]
    return Race(2 * depth, calls, contestants, targets, sampled={"evaluating afresh": len(calls)})


def races(options):
    for name in ("random", "deep"):
        yield f"Paths without evert: {name}", partial(path_race, options, name, 100_000)
    yield "Expression 100,000 deep: change, then evaluate", partial(expression_race, options)
