"""Streaming edges into a block forest."""

import random
from functools import partial
from itertools import starmap

import dynforest as df
from benchmarks import inputs, rivals
from benchmarks.harness import PLAIN, Race, Target
from benchmarks.plain.graphs import Searches

SAMPLE = 100  # a rival recomputes after one edge in this many, all through the stream


def ours():
    graph = df.BlockForest()
    return [lambda u, v: graph.add_edge(u, v) or graph.impact(u)]


def impact_in_place(nx, graph, v):
    """The least that networkx can do: one search, with the vertex taken out for the while."""
    neighbors, seen, sizes = list(graph[v]), set(), []
    graph.remove_node(v)
    for start in neighbors:
        if start not in seen:
            piece = nx.node_connected_component(graph, start)
            seen |= piece
            sizes.append(len(piece))
    graph.add_edges_from((v, other) for other in neighbors)
    return sum(sizes) - max(sizes)


def networkx():
    graph = (nx := rivals.installed("networkx")).Graph()
    return graph.add_edge, partial(impact_in_place, nx, graph)


def plain(n):
    graph = Searches(n, ())
    return graph.add_edge, graph.impact


def sampling(build, edges, expected):
    """Its call adds the edges since the last one, and recomputes one impact."""
    add_edge, impact = build()

    def call(last):
        for edge in edges[last + 1 - SAMPLE : last + 1]:
            add_edge(*edge)
        if impact(edges[last][0]) != expected[last]:
            raise SystemExit(f"a rival and BlockForest differ after edge {last}")

    return [call]


def internet_race(options):
    n, edges = inputs.read_real_graph(options.inputs, "Internet graph")
    random.Random(1).shuffle(edges)
    expected = list(starmap(ours()[0], edges))
    others = {PLAIN: partial(plain, n), "networkx": networkx}
    sampled = [(0, last) for last in range(SAMPLE - 1, len(edges), SAMPLE)]
    return Race(
        n,
        [(0, *edge) for edge in edges],
        {"BlockForest": ours}
        | {name: partial(sampling, build, edges, expected) for name, build in others.items()},
        [Target("BlockForest", "networkx", 1 / 100)],
        own_calls=dict.fromkeys(others, sampled),
    )


def random_edges(m):
    rng = random.Random(1)
    return [(rng.randrange(m // 2), rng.randrange(m // 2)) for _ in range(m)]


def long_cycle(m):
    return [(v, (v + 1) % m) for v in range(m)]


def star_of_triangles(m):
    return [e for v in range(1, 2 * m // 3, 2) for e in ((0, v), (v, v + 1), (v + 1, 0))]


def growth_race(make):
    calls = {f"{m:,} edges": [(0, *edge) for edge in make(m)] for m in (100_000, 10_000)}
    contestants = dict.fromkeys(calls, lambda: [df.BlockForest().add_edge])
    return Race(100_000, (), contestants, [Target(*calls, 2)], own_calls=calls)


def races(options):
    yield "Impact after each edge: Internet graph", partial(internet_race, options)
    for make in (random_edges, long_cycle, star_of_triangles):
        yield f"Growth: BlockForest, {make.__name__.replace('_', ' ')}", partial(growth_race, make)
