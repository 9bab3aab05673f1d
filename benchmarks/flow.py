"""Maximum flow against networkx and igraph, and Frederickson's comparison of two trees."""

import gc
import random
import signal
import statistics
import time
from functools import partial
from itertools import pairwise

import dynforest as df
from benchmarks import inputs, rivals
from benchmarks.harness import PLAIN, Figure, OutOfTime, Race, Target
from benchmarks.plain import graphs

NETWORKX = [
    *("preflow_push", "shortest_augmenting_path", "edmonds_karp", "boykov_kolmogorov", "dinitz")
]


def random_network(n=5000, m=50_000):
    """The terminals have many arcs, so that the minimum cut is not next to either."""
    rng = random.Random(m)
    arcs = {(rng.randrange(2, n), rng.randrange(2, n)): rng.randint(1, 100) for _ in range(m)}
    ends = rng.sample(range(2, n), n // 10)
    arcs |= {(0, v): 10_000 for v in ends[::2]} | {(v, 1): 10_000 for v in ends[1::2]}
    return [(u, v, capacity) for (u, v), capacity in arcs.items() if u != v]


def grid(side=60):
    rng, cells = random.Random(1), range(2, side * side + 2)
    pairs = [(v, v + 1) for v in cells if (v - 1) % side] + [(v, v + side) for v in cells[:-side]]
    arcs = [(u, v, rng.randint(1, 100)) for pair in pairs for u, v in (pair, pair[::-1])]
    return arcs + [(0, v, 1000) for v in cells[:side]] + [(v, 1, 1000) for v in cells[-side:]]


def bipartite(half=4000):
    rng, left, right = random.Random(1), range(2, half + 2), range(half + 2, 2 * half + 2)
    arcs = [(u, v, 1) for u in left for v in rng.sample(right, 4)]
    return arcs + [(0, u, 1) for u in left] + [(v, 1, 1) for v in right]


def long_path(length=2000):
    """Every unit of flow runs the length of one path, and then fans out."""
    path = [0, *range(2, length + 2)]
    fan = range(length + 2, 2 * length + 2)
    arcs = [(u, v, length) for u, v in pairwise(path)]
    return arcs + [(path[-1], v, 1) for v in fan] + [(v, 1, 1) for v in fan]


def ak(options):
    lines = [
        line.split() for line in inputs.read_text(options.inputs, "data/ak-4102.max").splitlines()
    ]
    numbers = {line[1]: "st".index(line[2]) for line in lines if line[:1] == ["n"]}
    rows = [line[1:] for line in lines if line[:1] == ["a"]]
    return [
        (numbers.setdefault(u, len(numbers)), numbers.setdefault(v, len(numbers)), int(capacity))
        for u, v, capacity in rows
    ]


def capped(seconds, solve):
    """Give up on a solver after some time. Without timer signals it runs to its end."""

    def expire(*_):
        raise OutOfTime

    def run():
        if not hasattr(signal, "setitimer"):
            return solve()
        signal.signal(signal.SIGALRM, expire)
        signal.setitimer(signal.ITIMER_REAL, seconds)
        try:
            return solve()
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)

    return [run]


def ours(arcs, seconds, **options):
    return capped(seconds, lambda: df.maximum_flow(arcs, 0, 1, **options).value)


def networkx(arcs, seconds, method):
    nx = rivals.installed("networkx")
    graph, solver = nx.DiGraph(), getattr(nx.algorithms.flow, method)
    graph.add_weighted_edges_from(arcs, weight="capacity")
    return capped(seconds, lambda: nx.maximum_flow(graph, 0, 1, flow_func=solver)[0])


def igraph(arcs):
    graph = rivals.installed("igraph").Graph([arc[:2] for arc in arcs], directed=True)
    return [lambda: graph.maxflow(0, 1, [arc[2] for arc in arcs]).value]


def race(make, seconds):
    arcs = make()
    contestants = {"auto": partial(ours, arcs, 10 * seconds)}
    for method in ("dinic", "goldberg_tarjan"):
        contestants[method] = partial(ours, arcs, seconds, method=method)
    contestants[PLAIN] = partial(capped, seconds, partial(graphs.dinic, arcs, 0, 1))
    methods = {f"networkx {name}": partial(networkx, arcs, seconds, name) for name in NETWORKX}
    contestants |= methods | {"igraph": partial(igraph, arcs)}
    vertices = len({end for arc in arcs for end in arc[:2]})
    return Race(vertices, [(0,)], contestants, [Target("auto", "networkx", 1)])


def seconds_in_trees(arcs, cls):
    spent = [0.0]

    def timed(method):  # the timer's own cost, about 0.1 µs, counts for both classes
        def call(*arguments):
            start = time.perf_counter()
            result = method(*arguments)
            spent[0] += time.perf_counter() - start
            return result

        return call

    names = ("link", "cut", "root", "weight", "tree_size", "path_weight", "update_path_weights")
    stopwatch = type("Timed", (cls,), {name: timed(getattr(cls, name)) for name in names})
    gc.collect()  # or one class would pay for the cycles that the other has left
    df.maximum_flow(arcs, 0, 1, method="goldberg_tarjan", forest=stopwatch)
    return spent[0]


def frederickson_ratio(options, m):
    arcs = random_network(1000, m)
    return statistics.median(
        seconds_in_trees(arcs, df.TopologyTree) / seconds_in_trees(arcs, df.LinkCutTree)
        for _ in range(options.repeat)
    )


def races(options):
    for make in (random_network, grid, bipartite, long_path):
        title = f"Maximum flow: {make.__name__.replace('_', ' ')}"
        yield title, partial(race, make, 3 * options.seconds)
    yield "Maximum flow: ak-4102", partial(race, partial(ak, options), 5 * options.seconds)
    for m in range(10_000, 90_001, 10_000):  # the sizes of Frederickson's Table 7.1
        figure = partial(
            Figure, "TopologyTree over LinkCutTree", partial(frederickson_ratio, options, m), 1.8
        )
        yield f"Tree operations in Goldberg-Tarjan: 1,000 vertices, {m:,} arcs", figure
