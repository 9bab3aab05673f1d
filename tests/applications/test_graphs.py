"""Connectivity and spanning forests, against networkx."""

import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import settings, stateful
from hypothesis import strategies as st

import dynforest as df
from dynforest.applications.connectivity import graph as connectivity
from dynforest.testing.machine import vertex_pool
from tests.support import counting_lines

POOL = vertex_pool(9)
VERTICES = st.sampled_from(POOL)
WEIGHTS = st.sampled_from([-2, 0, 0, 1, 1, 2.5, 7])
QUICK = settings(max_examples=40, stateful_step_count=80, derandomize=True, deadline=None)


class GraphMachine(stateful.RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.graph, self.model = self.cls(), nx.MultiGraph()

    def some_edge(self, index):
        edges = list(self.model.edges(keys=True, data="weight"))
        return edges[index % len(edges)]

    @stateful.rule(v=VERTICES)
    def toggle_vertex(self, v):
        if v in self.model:
            self.graph.remove_vertex(v)
            self.model.remove_node(v)
        else:
            self.graph.add_vertex(v)
            self.model.add_node(v)

    @stateful.rule()
    def store(self):
        self.graph = pickle.loads(pickle.dumps(self.graph))

    @stateful.invariant()
    def same_graph(self):
        graph, model = self.graph, self.model
        assert list(graph) == list(model) and graph.number_of_edges() == model.number_of_edges()
        assert graph.number_of_components() == nx.number_connected_components(model)
        for u in model:
            part = nx.node_connected_component(model, u)
            assert {v for v in model if graph.connected(u, v)} == part
            assert {v for v in POOL if graph.has_edge(u, v)} == set(model[u])


has_edges = stateful.precondition(lambda self: self.model.number_of_edges())


class ConnectivityMachine(GraphMachine):
    cls = df.DynamicConnectivity

    @stateful.rule(edges=st.lists(st.tuples(VERTICES, VERTICES), max_size=4))
    def add_edges(self, edges):
        for u, v in edges:
            joined = u in self.model and v in self.model and nx.has_path(self.model, u, v)
            assert self.graph.add_edge(u, v) == (u != v and not joined)
            self.model.add_edge(u, v)

    @has_edges
    @stateful.rule(index=st.integers(0, 99), ask_first=st.booleans())
    def remove_edge(self, index, ask_first):
        u, v, key, _ = self.some_edge(index)
        self.model.remove_edge(u, v, key)
        splits = not nx.has_path(self.model, u, v)
        assert not ask_first or self.graph.is_bridge(u, v) == splits
        assert self.graph.remove_edge(v, u) == splits

    @stateful.rule(v=VERTICES, value=st.integers(-9, 9))
    def set_value(self, v, value):
        self.graph.add_vertex(v, value)
        self.model.add_node(v, value=value)

    @stateful.invariant()
    def same_components(self):
        graph, model = self.graph, self.model
        graph._check(len(POOL))
        assert graph.components() == list(nx.connected_components(model))
        for part in graph.components():
            values = [model.nodes[v].get("value", 0) for v in part]
            for v in part:
                assert (graph.component_size(v), graph.neighbors(v)) == (len(part), set(model[v]))
                assert graph.component_value(v) == sum(values)
                assert graph.component_value(v, df.MAX) == max(values)


class SpanningMachine(GraphMachine):
    cls = df.DynamicMSF

    @stateful.rule(edges=st.lists(st.tuples(VERTICES, VERTICES, WEIGHTS), max_size=4))
    def add_edges(self, edges):
        for u, v, weight in edges:
            self.graph.add_edge(u, v, weight)
            self.model.add_edge(u, v, weight=weight)

    @has_edges
    @stateful.rule(index=st.integers(0, 99), how=st.sampled_from(["named", "lightest"]) | WEIGHTS)
    def change_edge(self, index, how):
        u, v, key, weight = self.some_edge(index)
        copies = self.model[u][v]
        if how != "named":
            key, weight = min(copies, key=lambda key: copies[key]["weight"]), None
        if isinstance(how, str):
            self.graph.remove_edge(u, v, weight)
            self.model.remove_edge(u, v, key)
        else:
            self.graph.set_weight(v, u, how)
            copies[key]["weight"] = how

    @stateful.invariant()
    def is_minimum(self):
        best, edges = nx.minimum_spanning_tree(self.model), self.graph.tree_edges()
        assert self.graph.total_weight() == best.size("weight") == sum(w for _, _, w in edges)
        assert all({"weight": w} in self.model[u][v].values() for u, v, w in edges)
        for start in list(best)[:1]:
            for v, path in nx.shortest_path(best, start).items():
                weights = [w for _, _, w in best.subgraph(path).edges(data="weight")]
                assert self.graph.bottleneck(start, v) == max(weights, default=-math.inf)


@pytest.mark.parametrize(("tries", "allowance"), [(1, 0), (2, 0), (1, 8), (4, 8)])
def test_connectivity_machine(monkeypatch, tries, allowance):
    monkeypatch.setattr(connectivity, "ALLOWANCE", allowance)
    monkeypatch.setattr(connectivity, "FREE_TRIES", tries)
    stateful.run_state_machine_as_test(ConnectivityMachine, settings=QUICK)


def test_spanning_machine():
    stateful.run_state_machine_as_test(SpanningMachine, settings=QUICK)


def climbed(size, count):
    """Cliques in a row, whose edges have risen by being cut from ever smaller halves."""
    cliques = [(u, v) for u in range(size * count) for v in range(u - u % size, u)]
    blocks = sorted(range(1, count), key=lambda block: -(block & -block))
    bridges = [(block * size - 1, block * size) for block in blocks]
    graph = df.DynamicConnectivity.from_edges(cliques + bridges)
    assert all(graph.is_bridge(*bridge) for bridge in bridges)
    return graph, nx.MultiGraph(cliques + bridges)


class DenseMachine(stateful.RuleBasedStateMachine):
    vertices = st.integers(0, 13 * 16 - 1)

    def __init__(self):
        super().__init__()
        self.graph, self.model = climbed(13, 16)
        assert len(self.graph._levels) > 4

    @stateful.rule(u=vertices, v=vertices)
    def add_edge(self, u, v):
        self.graph.add_edge(u, v)
        self.model.add_edge(u, v)

    @stateful.rule(v=vertices, remove_vertex=st.booleans())
    def isolate(self, v, remove_vertex):
        if v in self.model and remove_vertex:
            self.graph.remove_vertex(v)
            self.model.remove_node(v)
        for _, other in list(self.model.edges([v])):
            self.model.remove_edge(v, other)
            assert self.graph.remove_edge(v, other) != nx.has_path(self.model, v, other)

    @stateful.invariant()
    def same_components(self):
        self.graph._check(13 * 16)
        assert self.graph.components() == list(nx.connected_components(self.model))


def test_dense_machine_on_high_levels(monkeypatch):
    monkeypatch.setattr(connectivity, "ALLOWANCE", 0)
    stateful.run_state_machine_as_test(DenseMachine, settings=settings(QUICK, max_examples=5))


def test_searches_that_outrun_the_allowance_promote():
    graph, _ = climbed(90, 2)
    assert graph.is_bridge(89, 90)
    with counting_lines() as lines:
        assert graph.is_bridge(89, 90)
    assert lines[0] < 90 * 89  # fewer than a sweep over one clique has steps


@pytest.mark.parametrize("seed", range(3))
def test_spanning_forests_too_large_for_one_round_of_search(seed):
    rng, graph, model = random.Random(seed), df.DynamicMSF(), nx.MultiGraph()
    for step in range(900):
        u, v, weight = rng.randrange(150), rng.randrange(150), rng.randrange(50)
        graph.add_edge(u, v, weight)
        model.add_edge(u, v, weight=weight)
        if step > 500 and step % 4 == 0:
            u, v, weight = rng.choice(graph.tree_edges())
            graph.remove_edge(u, v)
            model.remove_edge(u, v, min(model[u][v], key=lambda key: model[u][v][key]["weight"]))
            assert graph.total_weight() == nx.minimum_spanning_tree(model).size("weight")


def test_the_total_does_not_drift():
    rng, graph = random.Random(0), df.DynamicMSF.from_edges([("a", "b", 0.1), ("b", "c", 0.2)])
    for weight in [math.inf, *(rng.random() * 10 ** rng.randint(-9, 30) for _ in range(2000)), 0.2]:
        graph.set_weight("b", "c", weight)
        assert graph.total_weight() == 0.1 + weight


@pytest.mark.parametrize("number", [Fraction, Decimal])
def test_exact_weights_stay_exact(number):
    graph = df.DynamicMSF.from_edges([(0, 1, number("0.1")), (1, 2, number("0.2"))])
    for huge in (number("1e40"), Decimal("Infinity") if number is Decimal else math.inf):
        graph.add_edge(2, 3, huge)
        graph.remove_edge(2, 3)
        assert (graph.total_weight(), type(graph.total_weight())) == (number("0.3"), number)


def test_refused_calls_change_nothing():
    graph = df.DynamicConnectivity.from_edges(["ab", "bc"])
    roads = df.DynamicMSF.from_edges([("a", "b", 1.5), ("b", "c", 2)], vertices="z")
    for subject, error, name, *arguments in [
        *((g, df.VertexNotFoundError, "remove_edge", "a", "?") for g in (graph, roads)),
        *((g, df.VertexNotFoundError, "remove_vertex", "?") for g in (graph, roads)),
        *((g, df.EdgeNotFoundError, "remove_edge", "a", "c") for g in (graph, roads)),
        *((g, df.EdgeNotFoundError, "remove_edge", "a", "a") for g in (graph, roads)),
        (graph, df.EdgeNotFoundError, "is_bridge", "a", "c"),
        (graph, ValueError, "add_edge", "?", None),
        (graph, ValueError, "add_vertex", "?", math.nan),
        (graph, df.UnsupportedError, "component_value", "a", df.Monoid(max, 0)),
        (roads, ValueError, "add_edge", "a", "?", math.nan),
        (roads, ValueError, "set_weight", "a", "b", math.nan),
        (roads, TypeError, "add_edge", "a", "?", "3"),
        (roads, TypeError, "add_edge", "a", "?", Decimal(1)),
        (roads, df.EdgeNotFoundError, "remove_edge", "a", "b", 2),
        (roads, df.NotConnectedError, "bottleneck", "a", "z"),
    ]:
        before = subject.to_dict()
        with pytest.raises(error):
            getattr(subject, name)(*arguments)
        assert subject.to_dict() == before, (name, arguments)
