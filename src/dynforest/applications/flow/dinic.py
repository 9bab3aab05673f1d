"""Dinic's algorithm: a blocking flow along the shortest paths, again and again."""

from __future__ import annotations

from itertools import pairwise

from dynforest.applications.flow.network import Residual
from dynforest.applications.flow.trees import ArcForest

# For each vertex, the arcs that still lead one step nearer to the sink.
LevelGraph = dict[int, list[int]]


def level_graph(residual: Residual, source: int, sink: int) -> LevelGraph | None:
    """Search back from the sink, as far as the source. Return None if there is no way."""
    nearer: LevelGraph = {sink: []}
    frontier = [sink]
    while frontier and source not in nearer:
        level: LevelGraph = {}
        for v in frontier:
            for u in residual[v]:
                if u not in nearer and residual[u][v]:
                    if u in level:
                        level[u].append(v)
                    else:
                        level[u] = [v]
        nearer.update(level)
        frontier = list(level)
    return nearer if frontier else None


def block_with_trees(arcs: ArcForest, nearer: LevelGraph, source: int, sink: int) -> None:
    """Sleator and Tarjan's blocking flow. O(m log n)."""
    dead: set[int] = set()
    while source not in dead:
        root = arcs.forest.root(source)
        if root == sink:
            arcs.send(source, sink)
        elif not nearer[root]:
            dead.add(root)
            arcs.cut_children(root)
        elif (onward := nearer[root].pop()) not in dead:
            arcs.link(root, onward)
    arcs.cut_all()


def block_by_walking(residual: Residual, nearer: LevelGraph, source: int, sink: int) -> bool:
    """Augment path by path, in O(m). Return False if the paths were too long to finish."""
    path, budget = [source], 8 * len(nearer) + 8 * len(residual[source])
    while path:
        u = path[-1]
        if u == sink:
            steps = list(pairwise(path))
            amount = min([residual[u][v] for u, v in steps])
            for index in reversed(range(len(steps))):
                u, v = steps[index]
                residual[v][u] += amount
                residual[u][v] -= amount
                if not residual[u][v]:
                    nearer[u].pop()
                    del path[index + 1 :]
            budget -= len(steps)
            if budget < 0:
                return False
        elif nearer[u]:
            path.append(nearer[u][-1])
        else:
            path.pop()
            if path:
                nearer[path[-1]].pop()
    return True
