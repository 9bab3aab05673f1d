import operator
import random

import pytest

from dynforest import ADD
from dynforest.splay import core as splay
from dynforest.splay.fold import Fold


def sequence(n):
    nodes = [splay.Node(key, True, key) for key in range(n)]
    return nodes, splay.build(nodes)


def depth(node):
    steps = 0
    while node.up is not None:
        node, steps = node.up, steps + 1
    return steps


@pytest.mark.parametrize("n", [1, 2, 3, 4, 7, 8, 100, 1023, 1024])
def test_build_is_balanced(n):
    nodes, top = sequence(n)
    assert splay.check(top) == nodes
    assert max(map(depth, nodes)) <= n.bit_length()


def test_splits_joins_flips_and_updates_match_a_list():
    rng = random.Random(0)
    nodes, top = sequence(40)
    values = {node: node.value for node in nodes}
    for _ in range(300):
        cut = rng.randrange(len(nodes))
        before = splay.split_before(nodes[cut])
        nodes[cut].pending ^= splay.FLIP
        splay.update_values(nodes[cut], (ADD, cut))
        top = splay.join(nodes[cut], before)
        for node in nodes[cut:]:
            values[node] += cut
        nodes = nodes[cut:][::-1] + nodes[:cut]
        assert splay.check(top) == nodes
        assert splay.successor(nodes[cut]) is [*nodes, None][cut + 1]
        assert splay.predecessor(nodes[cut]) is [None, *nodes][cut]
    splay.splay(top)
    assert {node: node.value for node in splay.in_order(top)} == values


def test_search_finds_the_first_prefix_and_splays_it():
    nodes, top = sequence(50)
    counts = Fold(operator.add, lambda node: 1, 2, 0)
    for k in [17, 1, 50, 33]:
        top = counts.search(top, lambda prefix, k=k: prefix >= k)
        assert top is nodes[k - 1] and top.up is None
    assert counts.search(top, lambda prefix: prefix > 50) is None


def test_only_stale_nodes_are_folded_again():
    nodes, top = sequence(1024)
    visited = []
    fold = Fold(operator.add, lambda node: visited.append(node) or node.value, 2, 0)
    assert fold.total(top) == sum(range(1024))
    visited.clear()
    splay.splay(nodes[300])
    assert not visited
    assert fold.total(nodes[300]) == sum(range(1024))
    assert len(visited) <= 12
