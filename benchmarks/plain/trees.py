"""Parent pointers in lists. The vertices are 0 to n - 1, and a root's parent is -1."""

from benchmarks.inputs import top_down


def subtrees(parents, values, stops_early=False):
    """Keeps every subtree's sum, so a change walks up and a question is one lookup.

    A move that stops at a common ancestor is faster in a deep tree, and slower in a shallow one.
    """
    parents, sums = list(parents), list(values)
    for v in top_down(parents)[:0:-1]:
        sums[parents[v]] += sums[v]

    def add(v, delta):
        while v >= 0:
            sums[v] += delta
            v = parents[v]

    def move(v, _, parent):
        add(parents[v], -sums[v])
        parents[v] = parent
        add(parent, sums[v])

    def short_move(v, _, parent):
        a, b, delta, seen = parent, parents[v], sums[v], set()
        parents[v] = parent
        while a != b:
            if a >= 0:
                sums[a] += delta
                seen.add(a)
                a = parents[a]
            if a not in seen:  # or else this climb is behind the other, and catches up
                a, b, delta = b, a, -delta

    return short_move if stops_early else move, add, lambda v, _: sums[v]


class Paths:
    def __init__(self, parents, values):
        self.parents, self.values = list(parents), list(values)

    def move(self, v, _, parent):
        self.parents[v] = parent

    def cut(self, u, v):
        self.parents[u if self.parents[u] == v else v] = -1

    def link(self, u, v):
        parents = self.parents
        while u >= 0:
            parents[u], u, v = v, parents[u], u

    def root(self, v):
        parents = self.parents
        while parents[v] >= 0:
            v = parents[v]
        return v

    def add(self, v, delta):
        self.values[v] += delta

    def add_to_path(self, u, v, delta):
        parents, values, above_u = self.parents, self.values, set()
        while u >= 0:
            above_u.add(u)
            values[u] += delta
            u = parents[u]
        while v not in above_u:
            values[v] += delta
            v = parents[v]
        while (v := parents[v]) >= 0:
            values[v] -= delta

    def path_sum(self, u, v):
        parents, values, sums, total = self.parents, self.values, {}, 0
        while u >= 0:
            sums[u] = total = total + values[u]
            u = parents[u]
        total = 0
        while v not in sums:
            total, v = total + values[v], parents[v]
        return total + sums[v]


class FixedShape(Paths):
    """With depths that never change, the two ends can climb in step."""

    def __init__(self, parents, values=()):
        super().__init__(parents, values)
        self.depths = [0] * len(parents)
        for v in top_down(parents)[1:]:
            self.depths[v] = self.depths[parents[v]] + 1

    def lca(self, u, v):
        parents, depths = self.parents, self.depths
        while u != v:
            if depths[u] > depths[v]:
                u = parents[u]
            else:
                v = parents[v]
        return u

    def path_sum(self, u, v):
        parents, depths, values, total = self.parents, self.depths, self.values, 0
        while u != v:
            if depths[u] < depths[v]:
                u, v = v, u
            total, u = total + values[u], parents[u]
        return total + values[u]


def sides(parents, values):
    """Sums on one side of an edge, in a tree whose edges are replaced."""
    parents, sums = list(parents), list(values)
    for v in top_down(parents)[:0:-1]:
        sums[parents[v]] += sums[v]
    whole = [sums[0]]

    def add_above(v, delta):
        while v >= 0:
            sums[v] += delta
            v = parents[v]

    def add(v, delta):
        whole[0] += delta
        add_above(v, delta)

    def rewire(u, v, x, y):
        u, v = (u, v) if parents[u] == v else (v, u)
        parents[u], top = -1, x
        add_above(v, -sums[u])
        while parents[top] >= 0:
            top = parents[top]
        x, y = (x, y) if top == u else (y, x)
        add_above(y, moved := sums[u])
        lost = 0
        while x >= 0:
            sums[x], lost = moved - lost, sums[x]
            parents[x], x, y = y, parents[x], x

    return rewire, add, lambda v, other: sums[v] if parents[v] == other else whole[0] - sums[other]


def sides_with_updates(parents, values):
    """The same with additions to a side. `owed[v]` is due to all below v, and not in their sums."""
    parents, sums, sizes, owed = list(parents), list(values), [1] * len(values), [0] * len(values)
    for v in top_down(parents)[:0:-1]:
        sums[parents[v]] += sums[v]
        sizes[parents[v]] += sizes[v]

    def cut(v, root):
        owed[v] += owed[root]
        sums[v] += owed[root] * sizes[v]
        sums[root], sizes[root], parents[v] = sums[root] - sums[v], sizes[root] - sizes[v], -1

    def link(v, root):
        sums[root], sizes[root], parents[v] = sums[root] + sums[v], sizes[root] + sizes[v], root
        owed[v] -= owed[root]
        sums[v] -= owed[root] * sizes[v]

    def evert(v):
        path = [v]
        while parents[path[-1]] >= 0:
            path.append(parents[path[-1]])
        while len(path) > 1:
            root = path.pop()
            cut(path[-1], root)
            link(root, path[-1])

    def rewire(u, v, x, y):
        evert(u), cut(v, u), evert(x), evert(y), link(x, y)

    def update(v, other, delta):
        evert(other)
        owed[v] += delta
        sums[v] += delta * sizes[v]
        sums[other] += delta * sizes[v]

    def ask(v, other):
        evert(other)
        return sums[v] + owed[other] * sizes[v]

    return rewire, update, ask


def centrality(parents):
    """Keeps each subtree's size, and the sum of its children's sizes squared."""
    n, parents = len(parents), list(parents)
    sizes, squares = [1] * n, [0] * n
    for v in top_down(parents)[:0:-1]:
        sizes[parents[v]] += sizes[v]
        squares[parents[v]] += sizes[v] ** 2
    from_root = [sum(sizes) - n]

    def step(v, former, parent, asked):
        a, b, change, seen = parent, former, sizes[v], set()
        squares[former] -= change**2
        squares[parent] += change**2
        parents[v] = parent
        while a != b:  # as in `subtrees`
            if a >= 0:
                if (above := parents[a]) >= 0:
                    squares[above] += change * (2 * sizes[a] + change)
                sizes[a] += change
                from_root[0] += change
                seen.add(a)
                a = above
            if a not in seen:
                a, b, change = b, a, -change
        pairs = ((n - 1) ** 2 - squares[asked] - (n - sizes[asked]) ** 2) // 2
        farness = from_root[0]
        while parents[asked] >= 0:
            farness, asked = farness + n - 2 * sizes[asked], parents[asked]
        return pairs, 1 / farness

    return [step]
