"""networkx, numpy and pandas, and one class to another."""

import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dynforest as df
from tests.support import FORESTS, having, snapshot


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("cls", FORESTS)
def test_forests_round_trip_through_networkx(cls, reverse):
    forest = cls.from_edges([("r", "b", 2), ("r", "a", 3), ("a", 0, 4)], values={"a": 5, "x": 6})
    names = {"value": "size", "weight": "km", "reverse": reverse}
    graph = forest.to_networkx(**names)
    assert nx.is_branching(graph.reverse() if reverse else graph)
    assert graph.nodes["a"] == {"size": 5} and graph.size("km") == 9
    assert snapshot(cls.from_networkx(graph, **names)) == snapshot(forest)
    undirected = cls.from_networkx(graph.to_undirected(), value="size", weight="km", roots=["r"])
    assert snapshot(undirected) == snapshot(forest)


def test_children_keep_their_order_through_networkx():
    forest = df.DFTTree.from_edges(["ra", "rb", "rc"])
    forest.move("a", "r")
    assert df.DFTTree.from_networkx(forest.to_networkx()).children("r") == ["b", "c", "a"]


@pytest.mark.parametrize(
    ("error", "message", "graph"),
    [
        (df.CycleError, "reverse=True", nx.DiGraph(["ac", "bc"])),
        (df.CycleError, "own ancestor", nx.DiGraph(["ab", "ba"])),
        (df.CycleError, "one tree", nx.MultiGraph(["ab", "ab"])),
        (TypeError, "networkx graph", ["ab"]),
    ],
)
def test_graphs_that_are_no_forest(error, message, graph):
    with pytest.raises(error, match=message):
        df.LinkCutTree.from_networkx(graph)


def test_graph_classes_round_trip():
    graph = nx.MultiGraph([("a", "b", {"km": 2}), ("a", "b", {"km": 1}), ("b", "b", {"km": 0})])
    graph.add_node("z", load=4)
    assert nx.utils.edges_equal(
        df.DynamicMSF.from_networkx(graph, weight="km").to_networkx(weight="km").edges(data=True),
        graph.edges(data=True),
    )
    for cls in (df.DynamicConnectivity, df.BlockForest):
        back = cls.from_networkx(graph, value="load").to_networkx(value="load")
        assert nx.utils.edges_equal(back.edges, graph.edges) and list(back) == list(graph)
        assert back.nodes["z"] == ({"load": 4} if cls is df.DynamicConnectivity else {})


def test_without_networkx(monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match=r"dynforest\[networkx\]"):
        df.DFTTree().to_networkx()


@pytest.mark.parametrize("cls", FORESTS)
def test_every_class_converts_to_every_other(cls):
    source = cls.from_edges([("a", "b", 2), ("b", "c", 3)], values={"b": 1}, default_weight=8)
    source.evert("c")
    for other in FORESTS:
        converted = other.from_forest(source)
        assert snapshot(converted) == snapshot(source) and converted._default_weight == 8


@pytest.mark.parametrize("cls", having(df.SupportsPaths))
def test_numpy_scalars_become_python_numbers(cls):
    values = np.full(3, 100, dtype=np.int8)
    forest = cls.from_edges(np.array([[0, 1, 2**62], [1, 2, 2**62]]), values=values)
    forest[np.int64(1)] = np.uint8(200)
    forest.link(np.int32(3), np.int32(2), np.int64(2**62))
    total = forest.path_value(0, 3)
    assert (total, type(total), forest.distance(0, 3)) == (400, int, 3 * 2**62)
    assert {type(v) for v in forest} == {int}


@pytest.mark.parametrize("dtype", ["float64", "Int64", "object"])
def test_a_missing_parent_from_pandas_is_a_root(dtype):
    frame = pd.DataFrame({"id": [5, 6, 7], "parent": pd.Series([None, 5, 6], dtype=dtype)})
    forms = [
        frame,
        frame.itertuples(index=False),
        frame.set_index("id")["parent"],
        frame.to_numpy(),
    ]
    for parents in forms:
        forest = df.DFTTree.from_parents(parents)
        assert (list(forest), forest.roots(), forest.depth(7)) == ([5, 6, 7], [5], 2)


def test_values_in_other_forms():
    frame = pd.DataFrame({"name": ["a", "b"], "pay": [1, 2]})
    assert df.DFTTree.from_edges(["ab"], values=frame).subtree_value("a") == 3
    for values in ([("a", 1), ("b", 2)], frame[["pay"]]):
        with pytest.raises(ValueError, match="values"):
            df.DFTTree.from_edges(["ab"], values=values)
    days = np.array(["2020-01-02", "2020-01-01"], dtype="datetime64[ns]")
    earliest = df.DFTTree.from_parents([-1, 0], values=days).subtree_value(0, df.MIN)
    assert (earliest, type(earliest)) == (days[1], np.datetime64)
