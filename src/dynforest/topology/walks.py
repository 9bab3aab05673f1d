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
    chain_a, chain_b = [], []
    while a is not b:
        if a.up is None or b.up is None:
            return None
        chain_a.append(a)
        chain_b.append(b)
        a, b = a.up, b.up
    if a.top is chain_a[-1]:
        return _descend(chain_a, chain_b)
    up_from_b, meeting, up_from_a = _descend(chain_b, chain_a)
    return up_from_a, meeting, up_from_b


def _descend(upper: list[Part], lower: list[Part]) -> tuple[list[Part], Part, list[Part]]:
    """The last of `lower` hangs from the spine of the last of `upper`: find where the two meet."""
    climbing = _rising(lower)
    holder = upper.pop()
    while upper:
        part = upper[-1]
        if part is holder.bottom:
            if holder.is_rake:
                return _rising(upper), highest(holder), climbing
        elif holder.bottom is not None and not holder.is_rake:
            climbing.append(holder.bottom)
        holder = upper.pop()
    return [], holder, climbing


def _rising(chain: list[Part]) -> list[Part]:
    return [chain[0], *[part.up.top for part in chain[:-1] if part.up.bottom is part]]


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
