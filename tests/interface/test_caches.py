"""What a forest keeps for a monoid, and when it lets go."""

import gc
import operator
import warnings
import weakref

import pytest

import dynforest as df
from tests.support import STRUCTURES, fold_all, shape


class Tracked:
    def __add__(self, other):
        return self


@pytest.mark.parametrize("cls", STRUCTURES)
def test_a_cache_is_freed_with_its_monoid(cls):
    forest, made = cls.from_parents(shape("chain", 30)), weakref.WeakSet()

    def lift(key, value):
        made.add(element := Tracked())
        return element

    monoid = df.Monoid(operator.add, None, lift=lift, commutative=True)
    fold_all(forest, monoid)
    assert made
    del monoid
    gc.collect()
    assert not made


@pytest.mark.parametrize("cls", STRUCTURES)
def test_a_new_monoid_never_reads_a_dead_ones_cache(cls):
    forest = cls.from_parents(shape("chain", 9), values=range(1, 10))
    for op, expected in [(operator.add, 45), (max, 9), (min, 1), (operator.mul, 362880)] * 3:
        assert fold_all(forest, df.Monoid(op, None, commutative=True)) == expected


@pytest.mark.parametrize("cls", STRUCTURES)
def test_a_removed_vertex_is_freed(cls):
    forest, value = cls.from_parents(shape("chain", 9)), Tracked()
    gone, forest[8] = weakref.ref(value), value
    last = df.Monoid(lambda a, b: b if isinstance(b, Tracked) else a, None, commutative=True)
    assert fold_all(forest, last) is value
    del value
    forest.remove_vertex(8)
    assert fold_all(forest, last) == 0
    gc.collect()
    assert gone() is None


@pytest.mark.parametrize("cls", STRUCTURES)
@pytest.mark.parametrize(("size", "expected"), [(1500, 1), (20, 0)])
def test_a_large_forest_warns_once_about_new_monoids(cls, size, expected):
    forest = cls.from_parents(shape("chain", size))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(20):
            fold_all(forest, df.Monoid(operator.add, 0, commutative=True))
    assert [warning.category for warning in caught] == [RuntimeWarning] * expected
    assert all(warning.filename.endswith("support.py") for warning in caught)
