"""Streaming edges into a block forest."""

import random
from functools import partial

import dynforest as df
from benchmarks import inputs, rivals
from benchmarks.harness import Race, Target

SAMPLE = 100  # the rival recomputes after one edge in this many


def ours():
    graph = df.BlockForest()
    return [lambda u, v: graph.add_edge(u, v) or graph.impact(u)]


def pieces_of_a_view(nx, graph, v):
    rest = graph.subgraph(nx.node_connected_component(graph, v) - {v})
    return [len(piece) for piece in nx.connected_components(rest)]


def pieces_in_place(nx, graph, v):
    """The least that networkx can do: one search, with the vertex taken out for the while."""
    neighbors, seen, sizes = list(graph[v]), set(), []
    graph.remove_node(v)
    for start in neighbors:
        if start not in seen:
            piece = nx.node_connected_component(graph, start)
            seen |= piece
            sizes.append(len(piece))
    graph.add_edges_from((v, other) for other in neighbors)
    return sizes


def networkx(edges, pieces):
    """Its call adds the edges since the last one, and recomputes one impact."""
    nx = rivals.installed("networkx")
    graph, reference = nx.Graph(), df.BlockForest()
    expected = [reference.add_edge(u, v) or reference.impact(u) for u, v in edges]

    def impact(last):
        graph.add_edges_from(edges[last + 1 - SAMPLE : last + 1])
        sizes = pieces(nx, graph, edges[last][0])
        if sum(sizes) - max(sizes) != expected[last]:
            raise SystemExit(f"networkx and BlockForest differ after edge {last}")

    return [impact]


def internet_race(options):
    n, edges = inputs.read_internet_graph(options.inputs)
    random.Random(1).shuffle(edges)
    others = {
        "networkx, subgraph view": partial(networkx, edges, pieces_of_a_view),
        "networkx, in place": partial(networkx, edges, pieces_in_place),
    }
    sampled = [(0, last) for last in range(SAMPLE - 1, len(edges), SAMPLE)]
    return Race(
        n,
        [(0, *edge) for edge in edges],
        {"BlockForest": ours} | others,
        [Target("BlockForest", rival, 1 / 100) for rival in others],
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
    calls = {f"{m:,} edges": [(0, *edge) for edge in make(m)] for m in (200_000, 20_000)}
    contestants = dict.fromkeys(calls, lambda: [df.BlockForest().add_edge])
    return Race(100_000, (), contestants, [Target(*calls, 2)], own_calls=calls)


def races(options):
    yield "Impact after each edge: Internet graph", partial(internet_race, options)
    for make in (random_edges, long_cycle, star_of_triangles):
        yield f"Growth: BlockForest, {make.__name__.replace('_', ' ')}", partial(growth_race, make)
