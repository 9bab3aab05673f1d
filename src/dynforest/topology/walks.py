"""Paths and subtrees of a binary forest, as O(log n) clusters of its partition."""

from __future__ import annotations

from dynforest.topology.partition import Part


def to_root(base: Part) -> list[Part]:
    """List the clusters whose spines, each read upward, lead from `base` to its root."""
    parts, part = [base], base
    while (holder := part.up) is not None:
        if holder.bottom is part:
            parts.append(holder.top)
        part = holder
    return parts


def highest(part: Part) -> Part:
    """Return the highest node of a cluster."""
    while part.top is not None:
        part = part.top
    return part


def descends(base: Part, ancestor: Part) -> bool:
    """Tell whether `base` is `ancestor` or below it. The climb ends once the subtree is inside."""
    while base is not ancestor:
        if not ancestor.degree or base.up is None:
            return False
        if base.up is ancestor.up:
            return base.up.top is ancestor
        base, ancestor = base.up, ancestor.up
    return True


def between(a: Part, b: Part) -> tuple[list[Part], Part, list[Part]] | None:
    """Return the spines up from `a`, the lowest common ancestor, and the spines up from `b`.

    Neither list holds the ancestor. Across trees, return None.
    """
    if a is b:
        return [], a, []
    start_a, start_b, up_from_a, up_from_b = a, b, [a], [b]
    while (holder_a := a.up) is not (holder_b := b.up):
        if holder_a is None or holder_b is None:
            return None
        if holder_a.bottom is a:
            up_from_a.append(holder_a.top)
        if holder_b.bottom is b:
            up_from_b.append(holder_b.top)
        a, b = holder_a, holder_b
    if holder_a is None:
        return None
    meeting = _meet(start_a, a, up_from_a, up_from_b) if holder_a.top is a else None
    return up_from_a, meeting or _meet(start_b, b, up_from_b, up_from_a), up_from_b


def _meet(start: Part, upper: Part, own: list[Part], other: list[Part]) -> Part:
    """Descend into `upper`, which holds `start`, while the other path climbs its spine.

    `own` lists the spines from `start` up to the highest node of `upper`. Both lists are left
    ending below the node that is returned.
    """
    while upper.top is not None:
        if own[-1] is upper.top and len(own) > 1:  # so `start` is in the bottom
            own.pop()
            if upper.is_rake:
                return highest(upper)
            upper = upper.bottom
        else:
            if upper.bottom is not None and not upper.is_rake:
                other.append(upper.bottom)
            upper = upper.top
    own.clear()
    return start


def below_and_rest(base: Part) -> tuple[list[Part], list[Part]]:
    """Split the other nodes of a tree into whole clusters under `base`, and all the rest.

    The first list is in the order in which its clusters join `base`.
    """
    below: list[Part] = []
    rest: list[Part] = []
    part, on_spine = base, True
    while (holder := part.up) is not None:
        if holder.bottom is part:
            rest.append(holder.top)
            on_spine = on_spine and not holder.is_rake
        elif holder.bottom is not None:
            (below if on_spine else rest).append(holder.bottom)
        part = holder
    return below, rest
