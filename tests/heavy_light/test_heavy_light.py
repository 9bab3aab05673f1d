"""What is particular to heavy-light decomposition."""

import math
import operator
import random
from functools import partial
from itertools import accumulate

import pytest

import dynforest as df
from tests.support import counting_lines, shape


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


def test_numbered_vertices_come_and_go():
    tree = df.HeavyLightTree.from_parents([-1, 0, 0, 2])
    assert tree.lca(1, 3) == tree.lca(1.0, 3) == 0
    tree.remove_vertex(3)
    for absent in (3, -1, 4):
        with pytest.raises(df.VertexNotFoundError):
            tree.lca(1, absent)
    tree.link(3, 1)
    assert tree.lca(1, 3) == tree.lca(3, 1) == 1


@pytest.mark.parametrize("upward", [False, True])
def test_a_search_finds_the_end_of_a_prefix_whose_cells_round_lower(upward):
    rng = random.Random(0)
    values = [rng.random() for _ in range(200)]
    tree = df.HeavyLightTree.from_parents(range(-1, 199), values=values)
    for _ in range(200):  # which earns the table of prefixes, summed from the root
        assert tree.find_on_path(0, 199, lambda gone: gone < 0) is None
    for v, whole in enumerate(accumulate(values)):
        start, end = (v, 0) if upward else (0, v)
        assert tree.find_on_path(start, end, partial(operator.le, whole)) == end
