"""Path sets."""

import math
import operator
import pickle
import random

import pytest

import dynforest as df

TEXT = df.Monoid(operator.add, "", lift=lambda v, value: f"{v}={value} ")


@pytest.mark.parametrize("seed", range(5))
def test_path_sets_against_lists(seed):
    rng, paths = random.Random(seed), df.PathSet(action=df.AFFINE)
    lists, values = [[v] for v in range(15)], dict(enumerate(range(15)))
    for v in values:
        paths.add_vertex(v, v)
    for step in range(300):
        u, v = rng.randrange(15), rng.randrange(15)
        ours, other = (next(path for path in lists if end in path) for end in (u, v))
        assert (paths.head(u), paths.tail(u), paths[u]) == (ours[0], ours[-1], values[u])
        assert paths.path_value(u, TEXT) == "".join(f"{x}={values[x]} " for x in ours)
        assert paths.path_value(u) == sum(values[x] for x in ours)
        assert paths.connected(u, v) == (ours is other)
        if step % 3 == 0:
            paths.update_path(u, (-1, v))
            values.update({x: v - values[x] for x in ours})
            paths[v] = values[v] = step
        elif ours is not other:
            paths.join(u, v)
            ours += other
            lists.remove(other)
        else:
            with pytest.raises(df.CycleError):
                paths.join(u, v)
            before, after = ours[: ours.index(u)], ours[ours.index(u) + 1 :]
            assert paths.split(u) == ([None, *before][-1], [*after, None][0])
            lists.remove(ours)
            lists += filter(None, (before, [u], after))
        if step % 50 == 0:
            paths = pickle.loads(pickle.dumps(paths))


def test_path_sets_refuse_bad_input():
    paths = df.PathSet.from_paths(["ab"])
    for error, call in [
        (df.VertexNotFoundError, lambda: paths.join("a", "?")),
        (ValueError, lambda: paths.add_vertex("c", math.nan)),
        (TypeError, lambda: paths.update_path("a", "text")),
        (df.CycleError, lambda: df.PathSet.from_paths(["aba"])),
    ]:
        with pytest.raises(error):
            call()
    assert (list(paths), paths.path_value("a")) == (["a", "b"], 0)
