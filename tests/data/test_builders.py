import gc
import math

import pytest

import dynforest as df
from tests.support import FORESTS, having, snapshot


@pytest.mark.parametrize("cls", FORESTS)
def test_from_edges_roots_each_tree(cls):
    edges = iter([(1, 2), (3, 2, 7), (4, 5)])
    forest = cls.from_edges(edges, roots=[3], values={5: 8, 6: 9}, default_weight=2)
    assert snapshot(forest) == (
        [(1, 0), (2, 0), (3, 0), (4, 0), (5, 8), (6, 9)],
        {(1, 2): 2, (2, 3): 7, (5, 4): 2},
    )
    assert sorted(forest.roots()) == [3, 4, 6]


@pytest.mark.parametrize("cls", FORESTS)
@pytest.mark.parametrize(
    "parents",
    [{2: 1, 1: 0}, {0: None, 1: 0, 2: 1}, [(2, 1), (1, 0)], [-1, 0, 1], [math.nan, 0, 1]],
)
def test_from_parents_takes_every_form(cls, parents):
    forest = cls.from_parents(parents, weights={2: 5})
    assert sorted(forest.edges()) == [(1, 0, 1), (2, 1, 5)]
    assert len(forest) == 3


@pytest.mark.parametrize("cls", FORESTS)
def test_empty_input(cls):
    for forest in (cls(), cls.from_edges([]), cls.from_parents({})):
        assert (len(forest), forest.roots(), forest.edges()) == (0, [], [])


@pytest.mark.parametrize("cls", having(df.OrderedForest))
def test_children_follow_the_input(cls):
    assert cls.from_edges(["az", "ma", "ab"]).children("a") == list("zmb")
    assert cls.from_parents(dict.fromkeys("zmb", "a")).children("a") == list("zmb")


@pytest.mark.parametrize("cls", FORESTS)
def test_vertices_are_never_compared(cls):
    forest = cls.from_edges([(0, ""), ("", 1), (1, "1"), (1, ())])
    forest.evert("1")
    assert [forest.parent(v) for v in (0, "", 1, "1", ())] == ["", 1, "1", None, 1]


@pytest.mark.parametrize(
    ("error", "edges", "options"),
    [
        (df.CycleError, ["ab", "bc", "ca"], {}),
        (df.CycleError, ["ab", "ba"], {}),
        (df.CycleError, ["aa"], {}),
        (ValueError, ["ab", "bc"], {"roots": "ac"}),
        (df.VertexNotFoundError, ["ab"], {"roots": "z"}),
        (ValueError, [("a", None)], {}),
        (ValueError, [("a", "b", math.nan)], {}),
        (ValueError, ["ab"], {"values": {"a": math.nan}}),
        (ValueError, [(1, 2, 3, 4)], {}),
        (ValueError, [5], {}),
    ],
)
def test_bad_edges(error, edges, options):
    with pytest.raises(error):
        df.DFTTree.from_edges(edges, **options)
    assert gc.isenabled()


@pytest.mark.parametrize("parents", [{1: 1}, {0: 1, 1: 2, 2: 1}, [(1, 0), (1, 2)]])
def test_bad_parents(parents):
    with pytest.raises(df.CycleError):
        df.DFTTree.from_parents(parents)
