"""Parents, depths and common ancestors: by a short walk where that ends, or else from the tour.

Each opening remembers its `parent`. Removing a vertex cannot visit its children, so they go on
pointing to the removed node, which has no `twin`, until the tour is asked for their parent.
"""

from __future__ import annotations

from dynforest.dft import depths
from dynforest.dft.sequences import Depths, Sequences
from dynforest.splay.core import Node, bracket

# A walk of this many steps takes less time than one search of the tour.
WALK = range(96)


def parent(opening: Node, tour: Depths = depths) -> Node | None:
    above = opening.parent
    if above is not None and above.twin is None:
        above = opening.parent = tour.ancestor(opening, 1)
    return above


def short_lineage(opening: Node) -> list[Node] | None:
    """List a vertex and its ancestors, if they are few and all remembered."""
    lineage, node = [], opening
    for _ in WALK:
        lineage.append(node)
        node = node.parent
        if node is None:
            # A removed node has no parent either, so only the last one can be such.
            return lineage if lineage[-1].twin is not None else None
    return None


def short_ways(a: Node, b: Node) -> tuple[list[Node], Node, list[Node]] | None:
    """List the vertices from each end to just below their lowest common ancestor, if near."""
    from_a = short_lineage(a)
    from_b = from_a and short_lineage(b)
    if not from_a or not from_b or from_a[-1] is not from_b[-1]:
        return None
    while from_a and from_b and from_a[-1] is from_b[-1]:
        meeting = from_a.pop()
        from_b.pop()
    return from_a, meeting, from_b


def depth(opening: Node, tour: Depths) -> int:
    node = opening
    for steps in WALK:
        if (above := node.parent) is None:
            return steps if node.twin is not None else tour.depth(opening)
        node = above
    return tour.depth(opening)


def ancestor(opening: Node, k: int, tour: Depths) -> Node | None:
    if k > len(WALK) or (lineage := short_lineage(opening)) is None:
        return parent(opening, tour) if k == 1 else tour.ancestor(opening, k)
    return lineage[k] if k < len(lineage) else None


def lca(a: Node, b: Node, tour: Sequences) -> Node | None:
    ways = short_ways(a, b)
    return tour.lca(a, b) if ways is None else ways[1]


def lca_from_tour(a: Node, b: Node) -> Node | None:
    """From one opening to the other, the tour is lowest where a child of the answer closes."""
    if a is b:
        return a
    if not bracket(a, b):
        return None
    earlier, inside = (a, a.right) if b.left is a else (b, a.left)
    if inside is None or not depths.measured(inside).dip:
        return earlier  # it is still open
    return parent(depths.first_at(inside, inside.dip).twin)
