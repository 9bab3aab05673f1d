"""Seeded tree shapes, and the files that some workloads read."""

import lzma
import random
from itertools import islice

from benchmarks.harness import Absent

SHAPES = ("random", "deep", "chain", "star", "caterpillar", "binary")


def generated(options):
    """List the shapes and sizes to race on. Rivals take minutes to build the largest trees."""
    return [
        (name, n)
        for name in options.shapes or SHAPES
        for n in options.sizes
        if options.shapes or n < 1_000_000 or name in ("random", "deep")
    ]


def shape(name, n, seed=0):
    """List the parents of 0 to n - 1. Each is smaller than its child, and the root's is -1."""
    rng = random.Random(seed)
    parent = {
        "random": rng.randrange,
        "deep": lambda v: max(0, v - rng.randint(1, 10)),
        "chain": lambda v: v - 1,
        "star": lambda v: 0,
        "caterpillar": lambda v: (v - 1) // 2 * 2,
        "binary": lambda v: (v - 1) // 2,
    }[name]
    return [-1, *map(parent, range(1, n))]


def new_parent(name, v, rng):
    """Choose where to move `v`, so that a run of moves keeps the character of the shape."""
    if name == "random":
        return rng.randrange(v)
    if name == "deep":
        return max(0, v - rng.randint(1, 10))
    if name == "binary":
        return max(0, (v - 1) // 2 - rng.randint(0, 1))
    return {"chain": v - 1, "star": 0, "caterpillar": (v - 1) // 2 * 2}[name]


def rewiring(name, parents, rng):
    """Move a random vertex in `parents`, and return the edge to remove and the edge to add."""
    v = rng.randrange(1, len(parents))
    former, parents[v] = parents[v], new_parent(name, v, rng)
    return v, former, v, parents[v]


def random_values(n):
    rng = random.Random(n)
    return [rng.randrange(10**6) for _ in range(n)]


def adjacency(parents):
    neighbors = [[] for _ in parents]
    for v, parent in enumerate(parents):
        if parent >= 0:
            neighbors[v].append(parent)
            neighbors[parent].append(v)
    return neighbors


def top_down(parents):
    """List the vertices of a tree rooted at 0, each after its parent."""
    neighbors, order = adjacency(parents), [0]
    for v in order:
        order += (child for child in neighbors[v] if child != parents[v])
    return order


def read_tree_case(folder, name, widths, count):
    """Read a Library Checker case: its tree rooted at 0, its values and its first calls.

    `widths` gives the number of arguments of each kind of call.
    """
    numbers = map(int, read_text(folder, f"cases/{name}.in").split())
    n, queries = islice(numbers, 2)
    values = list(islice(numbers, n))
    neighbors = [[] for _ in range(n)]
    for _ in range(n - 1):
        u, v = islice(numbers, 2)
        neighbors[u].append(v)
        neighbors[v].append(u)
    parents, order = [-1] * n, [0]
    for v in order:
        for child in neighbors[v]:
            if child != parents[v]:
                parents[child] = v
                order.append(child)
    return parents, values, read_calls(numbers, widths, min(count, queries))


def read_calls(numbers, widths, count):
    return [(kind, *islice(numbers, widths[kind])) for kind in islice(numbers, count)]


def read_internet_graph(folder):
    """List the edges of the autonomous-systems graph once each, with vertices from 0."""
    lines = read_text(folder, "data/as20graph.txt").splitlines()
    pairs = [tuple(map(int, line.split())) for line in lines if not line.startswith("#")]
    numbers = {v: number for number, v in enumerate(dict.fromkeys(u for u, _ in pairs))}
    return len(numbers), [(numbers[u], numbers[v]) for u, v in pairs if u < v]


def read_text(folder, name):
    """Read a file, or its .xz form, from the folder given as --inputs."""
    if folder is None:
        raise Absent(f"{name} needs --inputs")
    for path, opener in ((folder / name, open), (folder / f"{name}.xz", lzma.open)):
        if path.exists():
            with opener(path, "rt") as file:
                return file.read()
    raise Absent(f"{folder / name} is not there")
