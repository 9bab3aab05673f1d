"""A call that went through a subclass's override in any release still does, with those arguments.

Only changes, builders and queries that are defined by another are listed: not incidental reads.
"""

import copy
import inspect
import pickle
from unittest.mock import ANY

import networkx as nx
import pytest

import dynforest as df
from tests.released.test_storage import SAMPLES
from tests.support import FORESTS, having

CONNECTIVITY = [df.DynamicConnectivity]
UNWEIGHTED = [*CONNECTIVITY, df.BlockForest]
GRAPHS = [*UNWEIGHTED, df.DynamicMSF]
ALL = [getattr(df, name) for name in SAMPLES]
ORDERED, FLOWING = having(df.OrderedForest), having(df.SupportsPathUpdates)

EDGES = [("a", "b", 1), ("b", "c", 2)]
PAIRS, VERTICES = [("a", "b"), ("b", "c")], [("a",), ("b",), ("c",)]
NETWORK = nx.Graph(PAIRS)
NETWORK.nodes["b"]["value"] = 5


def sample(cls):
    if issubclass(cls, df.PathSet):
        return cls.from_paths(["abc"])
    return cls() if issubclass(cls, df.ExpressionForest) else cls.from_edges(EDGES)


def overriding(monkeypatch, base, name):
    """Make a subclass that overrides one method, and the list of the arguments that it sees."""
    seen = []

    def override(self, *arguments, **keywords):
        seen.append((*arguments, keywords) if keywords else arguments)
        if isinstance(self, df.Forest | df.Graph | df.PathSet) and name not in UNBUILT:
            base.to_dict(self)  # an override may ask its structure questions
        return getattr(super(cls, self), name)(*arguments, **keywords)

    is_builder = inspect.ismethod(getattr(base, name))
    members = {name: classmethod(override) if is_builder else override, "__module__": __name__}
    cls = type("Subclass", (base,), members)
    monkeypatch.setitem(globals(), "Subclass", cls)  # for pickle
    return cls, seen


def pickled(subject):
    return pickle.loads(pickle.dumps(subject))


def dinic(subject):
    return df.maximum_flow([("s", "t", 3)], "s", "t", method="dinic", forest=type(subject))


UNBUILT = {"__init__", "__setstate__"}
COPIES = {
    "copy": lambda s: s.copy(),
    "copy.copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": pickled,
}
REBUILDS = COPIES | {"from_dict": lambda s: s.from_dict(s.to_dict())}
CALLS = REBUILDS | {
    "add_vertex_known": lambda s: s.add_vertex("a", 5),
    "add_vertex_new": lambda s: s.add_vertex("z", 5),
    "closeness": lambda s: s.closeness("a"),
    "combine": lambda s: s.combine("c", df.XOR),
    "condense_root": lambda s: s.condense("a"),
    "dinic": dinic,
    "from_children": lambda s: s.from_children("a", lambda v: [], default_value=3),
    "from_edges": lambda s: s.from_edges(EDGES),
    "from_edges_lone": lambda s: s.from_edges(EDGES, vertices=["z"]),
    "from_forest": lambda s: s.from_forest(s),
    "from_networkx": lambda s: s.from_networkx(NETWORK),
    "from_parents": lambda s: s.from_parents([-1, 0], default_value=3),
    "from_paths": lambda s: s.from_paths(["ab"], values={"a": 1, "b": 2}),
    "from_table": lambda s: s.from_table({"id": [1], "parent": [None]}, default_value=3),
    "remove_vertex": lambda s: s.remove_vertex("b"),
    "repr_svg": lambda s: s._repr_svg_(),
    "set_parents": lambda s: s.set_parents({"c": "a"}),
    "set_weight": lambda s: s.set_weight("a", "b", 9),
}
DEFAULTS = {"default_value": 0, "default_weight": 1, "action": df.ADD, "weight_action": df.ADD}

# The classes, the calls, the override, and the arguments of each time that it runs, in any order.
DISPATCHES = [
    # Changes
    ([*FORESTS, *CONNECTIVITY, df.PathSet], ["add_vertex_known"], "__setitem__", [("a", 5)]),
    (CONNECTIVITY, ["add_vertex_new"], "__setitem__", [("z", 5)]),
    (FORESTS, ["condense_root"], "remove_vertex", [("a",)]),
    (FORESTS, ["set_parents"], "transaction", [()]),
    (CONNECTIVITY, ["remove_vertex"], "remove_edge", [("b", "a"), ("b", "c")]),
    ([df.DynamicMSF], ["set_weight"], "add_edge", [("a", "b", 9)]),
    (FLOWING, ["dinic"], "from_parents", [({0: None, 1: None},)]),
    (FLOWING, ["dinic"], "link", [(0, 1, 3)]),
    (FLOWING, ["dinic"], "update_path_weights", [(0, 1, -3)]),
    (FLOWING, ["dinic"], "cut", [(0,)]),
    # Building
    (FORESTS + GRAPHS, ["from_edges", "from_networkx"], "__init__", [()]),
    (
        FORESTS,
        ["from_parents", "from_table", "from_children"],
        "__init__",
        [({"default_value": 3},)],
    ),
    (FORESTS, ["from_forest"], "__init__", [(DEFAULTS,)]),
    ([df.PathSet], ["from_paths"], "__init__", [()]),
    ([df.PathSet], ["from_paths"], "add_vertex", [("a", 1), ("b", 2)]),
    (GRAPHS, ["from_edges_lone"], "add_vertex", [("z",)]),
    (
        GRAPHS,
        ["from_networkx"],
        "from_edges",
        [([("a", "b", 1), ("b", "c", 1)], {"vertices": NETWORK})],
    ),
    (GRAPHS, ["from_networkx", *REBUILDS], "add_vertex", VERTICES),
    (UNWEIGHTED, ["from_edges", "from_networkx", *REBUILDS], "add_edge", PAIRS),
    (CONNECTIVITY, ["from_networkx"], "__setitem__", [("b", 5)]),
    # Storing
    (ALL, COPIES, "to_dict", [()]),
    (ALL, ["copy", "copy.copy"], "from_dict", [(ANY,)]),
    (ALL, ["deepcopy", "pickle"], "__getstate__", [()]),
    (ALL, REBUILDS, "__setstate__", [(ANY,)]),
    (GRAPHS, REBUILDS, "__init__", [()]),
    # Queries
    (ORDERED, ["combine"], "path_value", [("c", None, df.XOR)]),
    ([df.CentralityForest], ["closeness"], "farness", [("a",)]),
    (ALL, ["repr_svg"], "draw", [()]),
]


@pytest.mark.parametrize(
    ("base", "call", "name", "expected"),
    [
        pytest.param(base, call, name, expected, id=f"{base.__name__}-{call}-{name}")
        for bases, calls, name, expected in DISPATCHES
        for base in bases
        for call in calls
    ],
)
def test_a_call_goes_through_the_override(monkeypatch, base, call, name, expected):
    cls, seen = overriding(monkeypatch, base, name)
    subject = sample(cls)
    seen.clear()
    CALLS[call](subject)
    assert sorted(seen) == expected


@pytest.mark.parametrize("call", ["copy.copy", "deepcopy", "pickle"])
@pytest.mark.parametrize(
    ("name", "expected"), [("__init__", [(ANY,)]), ("__setitem__", [("a", 2), ("b", 2), ("c", 0)])]
)
def test_a_counter_is_rebuilt_through_its_overrides(monkeypatch, call, name, expected):
    cls, seen = overriding(monkeypatch, df.VertexCounter, name)
    counter = cls(sample(df.DFTTree))
    counter.add_to_path("b", 2)
    seen.clear()
    assert type(CALLS[call](counter)) is cls and seen == expected


def test_an_exception_goes_through_the_override_of_rollback(monkeypatch):
    cls, seen = overriding(monkeypatch, df.Transaction, "rollback")
    with pytest.raises(KeyError), cls(sample(df.DFTTree)):
        raise KeyError
    assert seen == [()]


@pytest.mark.parametrize("base", FORESTS)
def test_undoing_and_set_parents_pass_overrides_by(monkeypatch, base):
    """As docs/transactions.md promises."""
    cls, seen = overriding(monkeypatch, base, "move")
    forest = sample(cls)
    with forest.transaction() as trial:
        forest.move("c", "a")
        forest.set_parents({"b": "c"})
        trial.rollback()
    assert seen == [("c", "a")] and forest.parent("c") == "b"


@pytest.mark.parametrize("call", COPIES)
@pytest.mark.parametrize("base", UNWEIGHTED)
def test_what_an_override_noted_is_in_a_copy_once(monkeypatch, base, call):
    """0.1.0 ran the override again, and 0.2.0 carries the attribute. To do both would double it."""

    def add_edge(self, u, v):
        vars(self).setdefault("log", []).append((u, v))
        return base.add_edge(self, u, v)

    cls, _ = overriding(monkeypatch, base, "add_edge")
    cls.add_edge = add_edge
    assert CALLS[call](sample(cls)).log == PAIRS


@pytest.mark.parametrize("call", REBUILDS)
def test_stored_values_do_not_pass_an_override_twice(monkeypatch, call):
    cls, _ = overriding(monkeypatch, df.DynamicConnectivity, "__setitem__")
    cls.__setitem__ = lambda self, v, x: df.DynamicConnectivity.__setitem__(self, v, 100 * x)
    graph = sample(cls)
    graph["a"] = 3
    assert CALLS[call](graph)["a"] == 300


def test_set_weight_survives_an_add_edge_that_refuses_copies():
    class Simple(df.DynamicMSF):
        def add_edge(self, u, v, weight):
            if not self.has_edge(u, v):
                super().add_edge(u, v, weight)

    graph = sample(Simple)
    graph.set_weight("a", "b", 7)
    assert sorted(graph.edges()) == [("a", "b", 7), ("b", "c", 2)]


def test_remove_vertex_survives_a_remove_edge_that_removes_vertices():
    class Pruning(df.DynamicConnectivity):
        def remove_edge(self, u, v):
            super().remove_edge(u, v)
            for end in (u, v):
                if not self.degree(end):
                    self.remove_vertex(end)

    graph = sample(Pruning)
    assert (graph.remove_vertex("a"), list(graph)) == (["b"], ["b", "c"])
