"""Goldberg and Tarjan's push-relabel method, with global and gap relabelling.

"A new approach to the maximum-flow problem", 1988.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from dynforest.applications.flow.network import Residual, distances_to
from dynforest.applications.flow.trees import ArcForest

# Past this many between two global relabellings, flow is crawling along the same paths again and
# again, which is what the trees are for.
DISCHARGES_PER_ARC = 12


class Labels:
    """Lower bounds on the distance to the target. `limit` marks a vertex that cannot reach it."""

    def __init__(self, residual: Residual, target: int, avoided: int) -> None:
        self.of = distances_to(residual, target, avoided)
        self.limit = len(residual)
        self.relabels_left = self.limit  # until the labels are worth recomputing
        self._residual = residual
        self._layers: list[set[int]] = []
        for v, label in enumerate(self.of):
            if label < self.limit:
                while len(self._layers) <= label:
                    self._layers.append(set())
                self._layers[label].add(v)

    def relabel(self, v: int) -> None:
        """Raise a vertex with no admissible arc. An emptied layer cuts off all above it."""
        labels, layers, old = self.of, self._layers, self.of[v]
        self.relabels_left -= 1
        layers[old].remove(v)
        labels[v] = lowest = self.limit
        if not layers[old]:
            for layer in layers[old:]:
                for u in layer:
                    labels[u] = self.limit
            del layers[old:]
            return
        for u, room in self._residual[v].items():
            if room and labels[u] < lowest:
                lowest = labels[u]
        if lowest + 1 < self.limit:
            labels[v] = lowest + 1
            if lowest + 1 == len(layers):
                layers.append(set())
            layers[lowest + 1].add(v)


# Moves excess toward a target until it is done, and says so, or the labels need recomputing.
Drain = Callable[[Residual, list[int], Labels, int], bool]


def push_relabel(residual: Residual, source: int, sink: int, drain: Drain) -> None:
    """Flood from the source, drain toward the sink, and drain what is left back to the source."""
    excess = [0] * len(residual)
    for v, room in residual[source].items():
        excess[v], residual[source][v] = room, 0
        residual[v][source] += room
    for target, avoided in ((sink, source), (source, sink)):
        while not drain(residual, excess, Labels(residual, target, avoided), target):
            pass


def drain_by_arcs(residual: Residual, excess: list[int], labels: Labels, target: int) -> bool:
    """Push over one arc at a time, from the highest label first.

    Also gives up, with relabels left, once the pushes far outnumber the arcs.
    """
    label_of, limit = labels.of, labels.limit
    discharges_left = DISCHARGES_PER_ARC * sum(map(len, residual))
    active: list[list[int]] = [[] for _ in residual]
    for v, amount in enumerate(excess):
        if amount and label_of[v] < limit:
            active[label_of[v]].append(v)
    untried: list[list[int] | None] = [None] * limit
    height = limit - 1
    while height:
        if not active[height]:
            height -= 1
            continue
        v = active[height].pop()
        if label_of[v] != height:
            continue
        if (discharges_left := discharges_left - 1) < 0:
            return False
        amount, rooms, lower, arcs = excess[v], residual[v], height - 1, untried[v]
        if arcs is None:
            arcs = untried[v] = list(rooms)
        while arcs:
            u = arcs[-1]
            if label_of[u] == lower and (room := rooms[u]):
                sent = room if room < amount else amount
                if not excess[u]:
                    active[lower].append(u)
                rooms[u] = room - sent
                residual[u][v] += sent
                excess[u] += sent
                amount -= sent
                if not amount:
                    break
            arcs.pop()
        excess[v] = amount
        if amount:
            if not labels.relabels_left:
                return False
            labels.relabel(v)
            untried[v] = None
            if label_of[v] < limit:
                height = label_of[v]
                active[height].append(v)
    return True


def drain_by_trees(
    arcs: ArcForest, residual: Residual, excess: list[int], labels: Labels, target: int
) -> bool:
    """Push along whole paths, first in first out. O(nm log(n² / m)).

    Only roots hold excess. Trees are kept to n² / m vertices, which gives the bound.
    """
    forest, label_of, limit = arcs.forest, labels.of, labels.limit
    most_vertices = max(2, 2 * limit * limit // max(1, sum(map(len, residual))))
    queue = deque(v for v, amount in enumerate(excess) if amount and v != target)
    untried = [list(rooms) for rooms in residual]

    def pass_on(v: int, was_queued: bool) -> None:
        while excess[v] and not arcs.is_root(v):
            root = forest.root(v)
            if not excess[root] and root != target:
                queue.append(root)
            amount = arcs.send(v, root, excess[v])
            excess[v] -= amount
            excess[root] += amount
        if excess[v] and not was_queued and v != target:
            queue.append(v)

    while queue and labels.relabels_left:
        v = queue.popleft()
        while excess[v] and label_of[v] < limit:
            if not untried[v]:
                arcs.cut_children(v)
                labels.relabel(v)
                untried[v] = list(residual[v])
                queue.append(v)
                break
            u = untried[v][-1]
            if label_of[u] != label_of[v] - 1 or not residual[v][u]:
                untried[v].pop()
            elif forest.tree_size(v) + forest.tree_size(u) <= most_vertices:
                arcs.link(v, u)
                pass_on(v, True)
            else:
                amount, was_queued = min(excess[v], residual[v][u]), excess[u] > 0
                residual[v][u] -= amount
                residual[u][v] += amount
                excess[v] -= amount
                excess[u] += amount
                pass_on(u, was_queued)
    arcs.cut_all()
    return not queue
