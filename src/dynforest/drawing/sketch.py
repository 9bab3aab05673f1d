"""What a picture shows, before it has coordinates: trees of labelled boxes."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterable
from typing import Any, Literal

from dynforest.monoid import ABSENT

# In a picture that cannot show everything, these keep the part that it shows compact.
MOST_CHILDREN = 8
MOST_DEPTH = 10

Style = Literal["plain", "marked", "group", "omitted"]
Stroke = Literal["plain", "marked", "solid", "dashed"]


class Box:
    """A labelled node, with the edge to its parent. Labels are any objects, or ABSENT."""

    __slots__ = ("name", "note", "style", "edge_note", "stroke", "children", "size")

    def __init__(self, name: Any, note: Any = ABSENT, style: Style = "plain") -> None:
        self.name = name
        self.note = note
        self.style = style
        self.edge_note: Any = ABSENT
        self.stroke: Stroke = "plain"
        self.children: list[Box] = []
        self.size = 1  # with its descendants, once `measure` has run


def grow(
    roots: Iterable[Any], children: Callable[[Any], Iterable[Any]], box: Callable[[Any], Box]
) -> list[Box]:
    """Make the boxes of any tree of objects. `children` may yield None for a vacant place."""
    made = [(root, box(root)) for root in roots]
    root_count = len(made)
    for item, parent in made:
        for child in children(item):
            if child is not None:
                made.append((child, box(child)))
                parent.children.append(made[-1][1])
    return [root for _, root in made[:root_count]]


def top_down(roots: list[Box]) -> list[Box]:
    boxes = list(roots)
    for box in boxes:
        boxes += box.children
    return boxes


def measure(roots: list[Box]) -> int:
    for box in reversed(top_down(roots)):
        box.size = 1 + sum(child.size for child in box.children)
    return sum(root.size for root in roots)


def trim(roots: list[Box], most: int) -> tuple[list[Box], int]:
    """Keep at most so many boxes: marked edges first, then the highest. Also count those kept.

    What is dropped below a box becomes one child that says how many it stands for.
    """
    if (total := measure(roots)) <= most:
        return roots, total
    kept = dict.fromkeys(roots[: min(most, MOST_CHILDREN)], 0)  # with each one's depth
    for only_marked in (True, False):
        waiting = list(kept)
        for box in waiting:
            if only_marked:
                chosen = [child for child in box.children if child.stroke == "marked"]
            else:
                chosen = box.children if kept[box] < MOST_DEPTH else []
            for child in chosen[:MOST_CHILDREN]:
                if len(kept) < most and child not in kept:
                    kept[child] = kept[box] + 1
                    waiting.append(child)
    for box in kept:
        dropped = sum(child.size for child in box.children if child not in kept)
        box.children = [child for child in box.children if child in kept]
        if dropped:
            box.children.append(Box(f"+{dropped:,}", style="omitted"))
            box.children[-1].stroke = "dashed"
    return [root for root in roots if root in kept], len(kept)


def as_text(label: Any) -> str:
    """Write a label, floats to 12 digits, and escape what a terminal or XML would act on."""
    try:
        text = f"{label:.12g}" if isinstance(label, float) else str(label) or repr(label)
    except ValueError:  # an integer with too many digits to print
        text = f"<{type(label).__name__}>"
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs", "Cn", "Zl", "Zp") else c
        for c in text
    )


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
