"""Stored data. The files in stored/ were written in format 1, and must never be written again."""

import copy
import json
import pickle
from pathlib import Path

import pytest

import dynforest as df
from tests.support import FORESTS, having, snapshot

STORED = Path(__file__).parent.parent / "stored"
EDGES = [("r", 1, 2.5), (1, ("x", 0), -3), ("r", "", 4)]


def forest_sample(cls):
    values = {"r": 7, 1: -1, "alone": 0.5}
    return cls.from_edges(EDGES, values=values, default_value=2, action=df.ASSIGN)


def graph_sample(cls):
    graph = cls.from_edges([*EDGES, ("", 1, 9), (1, "r", 1), (1, 1, 0)], vertices=["alone"])
    if cls is df.DynamicConnectivity:
        graph["r"] = 7
    return graph


def expression_sample():
    forest = df.ExpressionForest(df.modular(7))
    forest.construct("*", forest.construct("+", forest.leaf(2), forest.leaf(3)), forest.leaf(4))
    return forest


SAMPLES = {
    **{cls.__name__: lambda cls=cls: forest_sample(cls) for cls in FORESTS},
    **{
        cls.__name__: lambda cls=cls: graph_sample(cls)
        for cls in (df.BlockForest, df.DynamicConnectivity, df.DynamicMSF)
    },
    "PathSet": lambda: df.PathSet.from_paths(["cab", "d"], values={"a": 3}, action=df.AFFINE),
    "ExpressionForest": expression_sample,
}


def contents(subject):
    if isinstance(subject, df.Forest):
        return snapshot(subject), subject._options()
    if isinstance(subject, df.Graph):
        graph = subject.to_networkx()
        edges = sorted(
            repr((*sorted(map(repr, ends)), w)) for *ends, w in graph.edges(data="weight")
        )
        return list(graph.nodes(data=True)), edges
    if isinstance(subject, df.PathSet):
        return [(v, subject[v], subject.path(v)) for v in subject], subject._action
    return [subject.evaluate(v) for v in subject]


@pytest.mark.parametrize("name", SAMPLES)
def test_format_1_opens(name):
    cls, expected = getattr(df, name), contents(SAMPLES[name]())
    from_pickle = pickle.loads((STORED / f"{name}.pickle").read_bytes())
    from_json = cls.from_dict(json.loads((STORED / f"{name}.json").read_text()))
    assert type(from_pickle) is cls and contents(from_pickle) == contents(from_json) == expected


@pytest.mark.parametrize("name", SAMPLES)
def test_round_trips(name):
    subject = SAMPLES[name]()
    through_json = subject.from_dict(json.loads(json.dumps(subject.to_dict())))
    for twin in (through_json, copy.copy(subject), copy.deepcopy(subject), subject.copy()):
        assert twin is not subject and contents(twin) == contents(subject)


@pytest.mark.parametrize("name", SAMPLES)
def test_newer_and_damaged_states(name):
    cls, state = getattr(df, name), SAMPLES[name]().to_dict()
    with pytest.raises(df.FormatError, match="upgrade"):
        cls.from_dict(state | {"format": 2})
    damaged = [None, [], state | {"kind": "cake"}]
    for key, column in state.items():
        damaged.append({other: state[other] for other in state if other != key})
        if isinstance(column, list):
            damaged += (
                state | {key: 5},
                state | {key: [*column, column[-1]] if key != "edges" else [[99, 0, 1]]},
            )
    for broken in damaged:
        with pytest.raises(df.FormatError):
            cls.from_dict(broken)


def test_a_stored_cycle_is_damage():
    state = df.DFTTree.from_edges(["ab"]).to_dict()
    with pytest.raises(df.FormatError, match="own ancestor"):
        df.DFTTree.from_dict(state | {"parents": [1, 0]})


@pytest.mark.parametrize("cls", having(df.SupportsPathUpdates))
def test_pending_updates_and_a_users_action_are_stored(cls):
    forest = cls.from_parents([-1, 0, 1, 2, 3], default_value=9, action=df.Action(min, min))
    forest.update_path(1, 4, 5)
    twin = pickle.loads(pickle.dumps(forest))
    twin.update_path(0, 1, 7)
    assert [twin[v] for v in twin] == [7, 5, 5, 5, 5]


def opened(name, cls=None):
    """List what the pickle holds, and what the dict does if JSON can hold it."""
    found = [pickle.loads((STORED / f"{name}.pickle").read_bytes())]
    if cls is not None and not name.endswith("user"):
        found.append(cls.from_dict(json.loads((STORED / f"{name}.json").read_text())))
    return found


def test_a_stored_counter_opens_with_its_tree():
    (counter,) = opened("VertexCounter")
    counter.add_to_subtree("r", 1)
    assert [counter[v] for v in "rabc"] == [1.5, 1, 6.5, 6.5]


@pytest.mark.parametrize(
    ("name", "change", "total", "distance"),
    [("ADD", 2, 12, 6), ("ASSIGN", 5, 15, 10), ("AFFINE", (2, 1), 15, 6), ("user", 2, 5, 2)],
)
def test_a_stored_action_still_acts(name, change, total, distance):
    for forest in opened(f"action_{name}", df.TopTree):
        forest.update_path(0, 2, change)
        forest.update_path_weights(0, 2, change)
        assert (forest.path_value(2), forest.distance(0, 2)) == (total, distance)


@pytest.mark.parametrize(
    ("name", "value"), [("ARITHMETIC", 20), ("BOOLEAN", True), ("MIN_PLUS", 6), ("user", 3)]
)
def test_a_stored_semiring_still_evaluates(name, value):
    for forest in opened(f"semiring_{name}", df.ExpressionForest):
        assert forest.evaluate(list(forest)[-1]) == value


def test_stored_objects_that_are_no_structure():
    (objects,) = opened("objects")
    for name, found in (objects["built in"] | objects["classes"]).items():
        assert found == getattr(df, name)
    forest, handle = objects["handle"]
    assert (forest.evaluate(handle), objects["modular"].mul(3, 5)) == (8, 1)
    assert objects["monoid"].op(12, 18) == 6 and df.ASSIGN in objects["monoid"].rules
    assert (objects["flow"].value, objects["picture"].svg) == (3, "<svg/>")
    assert (objects["cluster"].from_end, objects["parenthesis"].vertex) == (3, "c")
    assert isinstance(objects["error"], df.CycleError)
