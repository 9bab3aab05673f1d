"""What is particular to the link-cut tree."""

import dynforest as df
from tests.support import shape


def test_a_link_cut_tree_without_weights_has_no_edge_nodes():
    forest = df.LinkCutTree.from_parents(shape("random", 50))
    forest.evert(7)
    forest.move(0, 7)
    assert forest.path_value(3, 9, df.COUNT) == forest.hops(3, 9) + 1
    assert len(forest._all_nodes()) == 50 and forest._ledger is None
