"""Writes placed boxes as SVG, on a card of their own so that any theme can stand behind it."""

from __future__ import annotations

import unicodedata
from typing import Any

from dynforest.drawing.sketch import Box, as_text, shortened
from dynforest.drawing.tidy import Places
from dynforest.monoid import ABSENT

LONGEST_LABEL = 24  # characters; the tooltip has more
MARGIN = 16
CARD, INK, FAINT_INK, LINE, ACCENT = "#fbfbf8", "#1f2933", "#52606d", "#9aa5b1", "#c2410c"
FILLS = {
    "plain": 'fill="#e3eefb" stroke="#3b6ea8"',
    "marked": f'fill="#ffe4c7" stroke="{ACCENT}" stroke-width="2"',
    "group": 'fill="#e2f3e4" stroke="#3f8a4b"',
    "omitted": f'fill="{CARD}" stroke="{LINE}" stroke-dasharray="3 3"',
}
STROKES = {
    "plain": f'stroke="{LINE}" stroke-width="1.5"',
    "marked": f'stroke="{ACCENT}" stroke-width="3.5"',
    "solid": f'stroke="{INK}" stroke-width="3.5"',
    "dashed": f'stroke="{LINE}" stroke-width="1.5" stroke-dasharray="4 4"',
}
# As `html.escape` does, whose module is slow to import.
ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#x27;"})


def escape(text: str) -> str:
    return text.translate(ESCAPES)


def _text_width(label: Any, size: int, most: int = LONGEST_LABEL) -> float:
    text = "" if label is ABSENT else shortened(as_text(label), most)
    return 0.62 * size * sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def box_width(box: Box) -> float:
    return 14 + max(14, _text_width(box.name, 13), _text_width(box.note, 11))


def slot_width(box: Box) -> float:
    """The room that a box needs beside its siblings, with the label of its edge."""
    return max(box_width(box), 1.5 * _text_width(box.edge_note, 11))


def _text(x: float, y: float, label: Any, size: int, ink: str) -> str:
    text = as_text(label)
    shown = shortened(text, LONGEST_LABEL)
    tooltip = "" if shown == text else f"<title>{escape(shortened(text, 500))}</title>"
    position = f'x="{x:.1f}" y="{y:.1f}" font-size="{size}" fill="{ink}"'
    return f'<text {position} xml:space="preserve">{escape(shown)}{tooltip}</text>'


def _rectangle(x: float, y: float, width: float, height: float, paint: str) -> str:
    corner = f'x="{x - width / 2:.1f}" y="{y - height / 2:.1f}"'
    return f'<rect {corner} width="{width:.1f}" height="{height:.0f}" rx="6" {paint}/>'


def render(places: Places, caption: list[str], row_height: int) -> str:
    centres = {
        box: (MARGIN + x, MARGIN + 19 + row * row_height) for box, (x, row) in places.items()
    }
    lines, labels, boxes = [], [], []
    for box, (x, y) in centres.items():
        for child in box.children:
            cx, cy = centres[child]
            half = 12 if box.note is ABSENT else 19
            y1, y2 = (
                (y + half, cy - (12 if child.note is ABSENT else 19)) if cy > y + 40 else (y, cy)
            )
            lines.append(f'<path d="M{x:.1f} {y1} L{cx:.1f} {y2}" {STROKES[child.stroke]}/>')
            if child.edge_note is not ABSENT:
                lx, ly = cx + (x - cx) * 0.35, y2 + (y1 - y2) * 0.35
                width = _text_width(child.edge_note, 11) + 6
                labels.append(_rectangle(lx, ly, width, 13, f'fill="{CARD}"'))
                labels.append(_text(lx, ly + 4, child.edge_note, 11, FAINT_INK))
        has_note = box.note is not ABSENT
        boxes.append(_rectangle(x, y, box_width(box), 38 if has_note else 24, FILLS[box.style]))
        boxes.append(_text(x, y - 2 if has_note else y + 4, box.name, 13, INK))
        if has_note:
            boxes.append(_text(x, y + 13, box.note, 11, FAINT_INK))
    right = max([x + slot_width(box) / 2 for box, (x, _) in centres.items()], default=0)
    width = round(max([right, *(MARGIN + _text_width(line, 11, 200) for line in caption)])) + MARGIN
    bottom = max([y + 19 for _, y in centres.values()], default=0)
    for line in caption:
        bottom += 20
        position = f'x="{MARGIN}" y="{bottom}" text-anchor="start"'
        boxes.append(f'<text {position} font-size="11" fill="{FAINT_INK}">{escape(line)}</text>')
    height = bottom + MARGIN
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" text-anchor="middle" '
        'font-family="ui-monospace, Menlo, Consolas, DejaVu Sans Mono, monospace">'
    )
    card = f'<rect width="{width}" height="{height}" rx="8" fill="{CARD}"/>'
    return "\n".join([opening, card, *lines, *labels, *boxes, "</svg>\n"])
