"""The clusters of a partition, as boxes."""

from __future__ import annotations

from collections.abc import Iterable

from dynforest.drawing.sketch import Box, grow
from dynforest.topology import walks
from dynforest.topology.partition import Part, levels


def part_boxes(bases: Iterable[Part]) -> list[Box]:
    tops = [part for level in levels(bases) for part in level if part.up is None]
    return grow(map(_joined_part, tops), _part_children, _part_box)


def _joined_part(part: Part) -> Part:
    """Skip the levels in which a cluster stayed single."""
    while part.top is not None and part.bottom is None:
        part = part.top
    return part


def _part_children(part: Part) -> list[Part]:
    return [] if part.top is None else [_joined_part(part.top), _joined_part(part.bottom)]


def _part_box(part: Part) -> Box:
    highest = walks.highest(part)
    name = highest.key if highest.owner is highest else "•"
    if part.top is None:
        return Box(name)
    return Box(name, "rake" if part.is_rake else "compress", "group")
