"""Whole jobs on real data, each written twice: with the library, and as best we can without it.

A call of a race is one step of the job. Vertices are names, so the plain code keeps dicts too.
"""

import math
import random
from functools import partial
from heapq import heappop, heappush

import dynforest as df
from benchmarks import inputs
from benchmarks.harness import PLAIN, Race
from benchmarks.plain.graphs import Labels

OURS = "AdaptiveForest"
STEPS_PER_CALL = 10  # a step is several calls


def named_tree(options, name):
    """Map each vertex to its parent, parents first."""
    parents = inputs.read_real_tree(options.inputs, name)
    names = [*(f"v{number}" for number in range(len(parents))), None]
    return {names[v]: names[parent] for v, parent in enumerate(parents)}


def children_in(parents):
    children = {v: [] for v in [*parents, None]}
    for v, parent in parents.items():
        children[parent].append(v)
    return children


def race(size, steps, ours, plain, name=OURS):
    """`ours` and `plain` each build a fresh state, and return the function for one step."""
    contestants = {name: lambda: [ours()], PLAIN: lambda: [plain()]}
    return Race(size, [(0, *step) for step in steps], contestants)


def load_and_total(options, rng, count):
    parents = named_tree(options, "phylogeny")
    rows = [{"id": v, "parent": up, "n": rng.randrange(50)} for v, up in parents.items()]

    def ours():
        return df.AdaptiveForest.from_table(rows, value="n").subtree_values()

    def plain():
        parents = {row["id"]: row["parent"] for row in rows}
        totals, children = {row["id"]: row["n"] for row in rows}, children_in(parents)
        order = children[None]
        for v in order:
            order += children[v]
        for v in reversed(order):
            if parents[v] is not None:
                totals[parents[v]] += totals[v]
        return totals

    return race(len(rows), [()] * 4, lambda: ours, lambda: plain)


def checksums(options, rng, count):
    """A few values change together, and then the checksum of the whole tree is read."""
    parents = named_tree(options, "phylogeny")
    names, children = list(parents), children_in(parents)

    def checksum(own, below):
        return (own + 31 * sum(below)) % 1_000_003

    def ours():
        tree = df.AdaptiveForest.from_parents(parents)
        sums = tree.bottom_up(checksum)

        def step(edits):
            for v, value in edits:
                tree[v] = value
            return sums[names[0]]

        step([])
        return step

    def plain():
        values, sums = dict.fromkeys(parents, 0), dict.fromkeys(parents, 0)

        def step(edits):
            for v, value in edits:
                values[v] = value
                while v is not None:
                    new = checksum(values[v], [sums[child] for child in children[v]])
                    if new == sums[v]:
                        break
                    sums[v], v = new, parents[v]
            return sums[names[0]]

        return step

    steps = [([(rng.choice(names), rng.randrange(999)) for _ in range(3)],) for _ in range(count)]
    return race(len(names), steps, ours, plain)


def reroot_and_measure(options, rng, count):
    parents = named_tree(options, "neuron")
    names = list(parents)
    lengths = {v: rng.randrange(1, 500) for v in names[1:]}

    def ours():
        tree = df.AdaptiveForest.from_parents(parents, weights=lengths)

        def step(soma, tips):
            tree.evert(soma)
            return [tree.distance(tip, soma) for tip in tips]

        return step

    def plain():
        above = {v: (parent, lengths.get(v)) for v, parent in parents.items()}

        def step(soma, tips):
            v, edge, found = soma, (None, None), []
            while v is not None:
                (parent, length), above[v] = above[v], edge
                v, edge = parent, (v, length)
            for v in tips:
                total = 0
                while v is not soma:
                    v, length = above[v]
                    total += length
                found.append(total)
            return found

        return step

    steps = [(rng.choice(names), rng.sample(names, 4)) for _ in range(count)]
    return race(len(names), steps, ours, plain)


def nearest_mark(options, rng, count):
    """A mark moves, and then the distance from some point to the nearest is wanted."""
    parents = named_tree(options, "neuron")
    names = list(parents)
    lengths = {v: rng.randrange(1, 500) for v in names[1:]}
    marks = rng.sample(names, 60)
    first_marks, steps = set(marks), []
    for _ in range(count):
        place, new = rng.randrange(60), rng.choice(names)
        steps.append((marks[place], new, rng.choice(names)))
        marks[place] = new

    def ours():
        values = dict.fromkeys(first_marks, 1)
        tree = df.AdaptiveForest.from_parents(parents, values=values, weights=lengths)

        def step(old, new, v):
            tree[old], tree[new] = 0, 1
            return tree.distance(v, tree.nearest(v))

        return step

    def plain():
        marked, edges = set(first_marks), {v: [] for v in names}
        for v, length in lengths.items():
            edges[v].append((parents[v], length))
            edges[parents[v]].append((v, length))

        def step(old, new, v):
            marked.discard(old)
            marked.add(new)
            far, previous, queue = 0, "", []
            while v not in marked:
                for other, length in edges[v]:
                    if other is not previous:
                        heappush(queue, (far + length, other, v))
                far, v, previous = heappop(queue)
            return far

        return step

    return race(len(names), steps, ours, plain)


def contingencies(options, rng, count):
    """Count the buses that lose the first one if three lines fail together."""
    n, edges = inputs.read_real_graph(options.inputs, "power grid")

    def ours():
        grid = df.DynamicConnectivity.from_edges(edges)
        return lambda lines: sum(map(len, grid.pieces_without(edges=lines, keep=[0])))

    def plain():
        grid = Labels(n, edges)

        def step(lines):
            for line in lines:
                grid.remove_edge(*line)
            served = grid.size(0)
            for line in lines:
                grid.add_edge(*line)
            return grid.size(0) - served

        return step

    steps = [(rng.sample(edges, 3),) for _ in range(count)]
    return race(n, steps, ours, plain, "DynamicConnectivity")


def growing_clusters(options, rng, count):
    """Borders arrive with a distance each, and the cluster at one end is listed."""
    n, edges = inputs.read_real_graph(options.inputs, "precincts")
    threshold = 0.15

    def ours():
        graph = df.DynamicMSF()

        def step(u, v, distance):
            graph.add_edge(u, v, distance)
            return len(graph.cluster(u, threshold))

        return step

    def plain():
        """It keeps the forest alone, so it could never remove an edge."""
        above, close = dict.fromkeys(range(n), (None, -math.inf)), {v: set() for v in range(n)}

        def step(u, v, distance):
            w, edge = u, (None, -math.inf)
            while w is not None:
                (parent, weight), above[w] = above[w], edge
                w, edge = parent, (w, weight)
            w, worst, most = v, None, distance
            while (edge := above[w])[0] is not None:
                if edge[1] > most:
                    worst, most = w, edge[1]
                w = edge[0]
            if w == u and worst is not None:
                close[worst].discard(parent := above[worst][0])
                close[parent].discard(worst)
                above[worst] = None, -math.inf
            if w != u or worst is not None:
                above[u] = v, distance
                if distance <= threshold:
                    close[u].add(v)
                    close[v].add(u)
            found, waiting = {u}, [u]
            for w in waiting:
                waiting += (more := close[w] - found)
                found |= more
            return len(found)

        return step

    steps = [(u, v, rng.random()) for u, v in edges[: count * STEPS_PER_CALL]]
    return race(n, steps, ours, plain, "DynamicMSF")


JOBS = {
    "Load a table of 110,811 taxa, and total every clade": load_and_total,
    "Keep a checksum of a phylogeny through edits": checksums,
    "Reroot a neuron, and measure from the new root": reroot_and_measure,
    "Find the nearest of some moving marks on a neuron": nearest_mark,
    "Count the buses that three failures cut off in a power grid": contingencies,
    "List a single-linkage cluster as precinct borders arrive": growing_clusters,
}


def races(options):
    for title, job in JOBS.items():
        count = options.calls // STEPS_PER_CALL
        yield f"Program: {title}", partial(job, options, random.Random(1), count)
