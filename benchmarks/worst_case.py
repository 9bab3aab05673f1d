"""What a worst-case bound costs and buys: `BalancedDFTTree` over `DFTTree`, call by call."""

import gc
from functools import cache, partial
from statistics import fmean
from time import perf_counter

import dynforest as df
from benchmarks import inputs, moving_subtrees
from benchmarks.harness import Figure


def time_each_call(cls, parents, values, calls):
    """Return the seconds and the answer of each call, with no collector to cause a pause."""
    actions, n = moving_subtrees.ours(cls, parents, values), len(parents)
    # A sweep leaves a splay tree deep, and the call that returns to its start pays for that.
    sweep = [(moving_subtrees.ASK, v, None) for v in [*range(n), 0]]
    seconds, answers = [], []
    gc.disable()
    try:
        for kind, *arguments in [*calls, *sweep]:
            start = perf_counter()
            answer = actions[kind](*arguments)
            seconds.append(perf_counter() - start)
            answers.append(answer)
    finally:
        gc.enable()
    return seconds, answers


@cache
def one_run(name, n, count):
    parents, values = inputs.shape(name, n), inputs.random_values(n)
    calls = moving_subtrees.make_calls(name, parents, count)
    (balanced, answers), (splayed, expected) = (
        time_each_call(cls, parents, values, calls) for cls in (df.BalancedDFTTree, df.DFTTree)
    )
    if answers != expected:
        raise SystemExit(f"the two DFT-Trees disagree on a {name}")
    return {"mean": fmean(balanced) / fmean(splayed), "slowest": max(balanced) / max(splayed)}


def ratio(statistic, *run):
    return one_run(*run)[statistic]


def races(options):
    for n in options.sizes:
        for name in options.shapes or ("chain", "star", "random"):
            for statistic in ("mean", "slowest"):
                measure = partial(ratio, statistic, name, n, options.calls)
                title = f"Worst case: {statistic} call, {name}, {n:,} vertices"
                yield title, partial(Figure, "BalancedDFTTree over DFTTree", measure)
