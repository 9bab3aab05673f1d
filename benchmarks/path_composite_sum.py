"""Solve Library Checker's point_set_tree_path_composite_sum with the public cluster interface.

Run `python -m benchmarks.path_composite_sum FOLDER`, where the folder holds the problem's cases.
"""

import sys
import time
from itertools import islice
from pathlib import Path

from benchmarks.inputs import read_text
from dynforest import Cluster, ContractionTopTree, TopTree

MODULUS = 998_244_353


class CarriedSums:
    """`data` counts the vertices. Each end has (a, b, total): the map ax + b that carries a value
    to it from the other end, and the sum of all the values once they are carried to it.
    """

    def create(self, key, item, is_edge):
        view = (*item, 0) if is_edge else (1, 0, item)
        return Cluster(int(not is_edge), view, view)

    def join(self, first, second, rake):
        from_start = through(first.from_start, second.from_start, second.data)
        if rake:
            from_start = (*first.from_start[:2], from_start[2])
            from_end = (*first.from_end[:2], first.from_end[2] + second.from_start[2])
        else:
            from_end = through(second.from_end, first.from_end, first.data)
        return Cluster(first.data + second.data, from_start, from_end)


def through(near, far, far_count):
    (a, b, total), (far_a, far_b, far_total) = near, far
    carried = total + a * far_total + b * far_count
    return a * far_a % MODULUS, (a * far_b + b) % MODULUS, carried % MODULUS


def solve(cls, text):
    numbers = map(int, text.split())
    n, queries = islice(numbers, 2)
    values = dict(enumerate(islice(numbers, n)))
    edges = [(*islice(numbers, 2), tuple(islice(numbers, 2))) for _ in range(n - 1)]
    tree, sums = cls.from_edges(edges, values=values), CarriedSums()
    for _ in range(queries):
        kind, index = islice(numbers, 2)
        if kind == 0:
            tree[index] = next(numbers)
        else:
            tree.set_weight(*edges[index][:2], tuple(islice(numbers, 2)))
        yield tree.expose(next(numbers), clusters=sums).from_start[2] % MODULUS


def main(folder):
    cases = sorted({path.name.split(".")[0] for path in folder.glob("*.in*")})
    if not cases:
        raise SystemExit(f"there is no case in {folder}")
    for case in cases:
        expected = list(map(int, read_text(folder, f"{case}.out").split()))
        for cls in (TopTree, ContractionTopTree):
            start = time.perf_counter()
            if list(solve(cls, read_text(folder, f"{case}.in"))) != expected:
                raise SystemExit(f"{cls.__name__} is wrong on {case}")
            print(f"{cls.__name__:20}{case:20}{time.perf_counter() - start:6.2f} s  ok")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]))
