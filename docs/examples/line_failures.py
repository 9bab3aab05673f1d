"""List the single outages that split a power grid, with the buses that each cuts off.

Usage: python line_failures.py [FILE]

The file has one power line a row: the names of its two buses, as CSV or parted by spaces. Without
one, a grid is generated.
"""

import csv
import random
import sys
from pathlib import Path

from dynforest import DynamicConnectivity


def generated(side=12):
    """A square mesh that lacks a third of its lines."""
    rng = random.Random(4)
    buses = {(x, y): f"{chr(65 + x)}{y + 1}" for x in range(side) for y in range(side)}
    pairs = [((x, y), end) for x, y in buses for end in ((x + 1, y), (x, y + 1)) if end in buses]
    return [(buses[a], buses[b]) for a, b in pairs if rng.random() > 1 / 3]


def read(path):
    rows = Path(path).read_text(encoding="utf-8-sig").splitlines()
    rows = [row.strip() for row in rows if row.strip() and not row.startswith("#")]
    delimiter = next((mark for mark in ",;\t" if rows and mark in rows[0]), " ")
    lines = [
        [cell.strip() for cell in cells]
        for cells in csv.reader(rows, delimiter=delimiter, skipinitialspace=True)
    ]
    for row, ends in zip(rows, lines):
        if len(ends) != 2 or not all(ends):
            raise ValueError(f"each row names two buses, and one is {row!r}")
    has_header = lines and lines[0][0].lower().startswith(("from", "source"))
    return lines[1:] if has_header else lines


def main():
    try:
        lines = read(sys.argv[1]) if len(sys.argv) > 1 else generated()
    except (OSError, ValueError) as error:
        sys.exit(f"cannot read the grid: {error}")
    grid = DynamicConnectivity.from_edges(lines)
    outages = [(line, *grid.pieces_without(edges=[line])) for line in grid.bridges()]
    print(f"{len(outages):,} of {len(lines):,} lines split the grid if they fail. The worst:")
    for (u, v), island in sorted(outages, key=lambda outage: -len(outage[1]))[:10]:
        names = ", ".join(sorted(island)[:8]) + ", ..." * (len(island) > 8)
        print(f"{u}-{v} cuts off {len(island):,}: {names}")


if __name__ == "__main__":
    main()
