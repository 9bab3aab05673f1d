"""What is particular to the link-cut tree, path sets, Euler tours and heavy-light paths."""

import math
import operator
import pickle
import random

import pytest

import dynforest as df
from tests.support import FORESTS, counting_lines, having, shape

TEXT = df.Monoid(operator.add, "", lift=lambda v, value: f"{v}={value} ")


@pytest.mark.parametrize("cls", FORESTS)
def test_an_edge_comes_back_the_other_way_round(cls):
    forest = cls()
    forest.add_edge("b", "a")
    forest.add_edge("c", "a")
    forest.remove_edge("b", "a")
    forest.add_edge("a", "b")
    assert (forest.number_of_trees(), forest.tree_size("c"), forest.root("c")) == (1, 3, "b")


@pytest.mark.parametrize("huge", [1e20, math.inf])
@pytest.mark.parametrize("cls", having(df.SupportsPaths))
def test_a_huge_sibling_does_not_disturb_a_path(cls, huge):
    forest = cls.from_edges(["ra", "rb"], values={"r": 1.0, "a": huge, "b": 1.0})
    assert (forest.path_value("a"), forest.path_value("b")) == (huge, 2.0)


@pytest.mark.parametrize("cls", having(df.SupportsPathUpdates))
def test_ties_go_toward_the_end_and_compare_no_vertices(cls):
    forest = cls.from_edges([(0, "", 5), ("", 1, 5), (1, "1", 5)])
    assert forest.path_weight("1", None, df.ARGMIN) == (("", 0), 5)
    assert forest.path_weight(0, "1", df.ARGMAX) == (("1", 1), 5)
    assert forest.path_value("1", None, df.ARGMIN) == (0, 0)


def test_a_link_cut_tree_without_weights_has_no_edge_nodes():
    forest = df.LinkCutTree.from_parents(shape("random", 50))
    forest.evert(7)
    forest.move(0, 7)
    assert forest.path_value(3, 9, df.COUNT) == forest.hops(3, 9) + 1
    assert len(forest._all_nodes()) == 50 and forest._ledger is None


def test_heavy_light_paths_settle_to_a_logarithm_of_monoid_calls():
    calls = []
    counted = df.Monoid(lambda a, b: calls.append(a) or a + b, 0, commutative=True)
    # Every heavy path is long, and each is entered at its far end.
    parents, spine = {0: None}, [0]
    for length in (2048, 512, 128, 32, 8):
        hook = spine[len(spine) // 2 - 1]
        spine = list(range(len(parents), len(parents) + length))
        parents.update(zip(spine, [hook, *spine]))
    tree = df.HeavyLightTree.from_parents(parents, default_value=1)
    for _ in range(40):
        calls.clear()
        assert tree.path_value(spine[-1], 0, counted) == tree.depth(spine[-1]) + 1
    assert len(calls) <= math.log2(len(tree)) + 5


def test_heavy_light_rebuilds_only_the_trees_that_changed():
    tree = df.HeavyLightTree.from_parents(shape("random", 3000) | {"x": None, "y": "x"})
    tree.path_value(5, 2999)
    with counting_lines() as lines:
        tree.link("z", "y")
        assert tree.lca("z", "x") == "x"
        tree.path_value(5, 2999)
    assert lines[0] < 1500


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("cls", having(df.SupportsSubtreeUpdates))
def test_nested_updates_without_a_rule(cls, seed):
    rng, parents = random.Random(seed), shape("deep", 60, seed)
    forests = [c.from_parents(parents, values=range(60)) for c in (cls, df.NaiveForest)]
    for _ in range(30):
        changes = [(rng.randrange(60), rng.randrange(99)) for _ in range(4)]
        for forest in forests:
            for v, change in changes:
                forest.update_subtree(v, change)
        assert forests[0].tree_value(0, df.XOR) == forests[1].tree_value(0, df.XOR)


@pytest.mark.parametrize("seed", range(5))
def test_path_sets_against_lists(seed):
    rng, paths = random.Random(seed), df.PathSet(action=df.AFFINE)
    lists, values = [[v] for v in range(15)], dict(enumerate(range(15)))
    for v in values:
        paths.add_vertex(v, v)
    for step in range(300):
        u, v = rng.randrange(15), rng.randrange(15)
        ours, other = (next(path for path in lists if end in path) for end in (u, v))
        assert (paths.head(u), paths.tail(u), paths[u]) == (ours[0], ours[-1], values[u])
        assert paths.path_value(u, TEXT) == "".join(f"{x}={values[x]} " for x in ours)
        assert paths.path_value(u) == sum(values[x] for x in ours)
        assert paths.connected(u, v) == (ours is other)
        if step % 3 == 0:
            paths.update_path(u, (-1, v))
            values.update({x: v - values[x] for x in ours})
            paths[v] = values[v] = step
        elif ours is not other:
            paths.join(u, v)
            ours += other
            lists.remove(other)
        else:
            with pytest.raises(df.CycleError):
                paths.join(u, v)
            before, after = ours[: ours.index(u)], ours[ours.index(u) + 1 :]
            assert paths.split(u) == ([None, *before][-1], [*after, None][0])
            lists.remove(ours)
            lists += filter(None, (before, [u], after))
        if step % 50 == 0:
            paths = pickle.loads(pickle.dumps(paths))


def test_path_sets_refuse_bad_input():
    paths = df.PathSet.from_paths(["ab"])
    for error, call in [
        (df.VertexNotFoundError, lambda: paths.join("a", "?")),
        (ValueError, lambda: paths.add_vertex("c", math.nan)),
        (TypeError, lambda: paths.update_path("a", "text")),
        (df.CycleError, lambda: df.PathSet.from_paths(["aba"])),
    ]:
        with pytest.raises(error):
            call()
    assert (list(paths), paths.path_value("a")) == (["a", "b"], 0)
