"""Loads rival libraries: from the folder given as --rivals, or from the environment."""

import importlib
import operator
import runpy
import sys

from benchmarks.harness import Absent

TITAN = "titan-23/Library_py"


def installed(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        raise Absent(f"{name} is not installed; it is in the bench extra") from None


def _locate(folder, path):
    if folder is None or not (folder / path).exists():
        raise Absent(f"{path} is not in the folder given as --rivals")
    return folder / path


def script(folder, path):
    """Run one file afresh, and return its globals."""
    return runpy.run_path(str(_locate(folder, path)))


def module(folder, checkout, name):
    root = str(_locate(folder, checkout))
    if root not in sys.path:
        sys.path.append(root)
    return importlib.import_module(name)


def titan(folder, name):
    return module(folder, "Library_py", f"titan_pylib.{name}")


def titan_euler_tour(folder, values, neighbors, bulk_updates=False):
    """Build its Euler-tour tree over sums. With bulk updates an item is (sum, count)."""
    cls = titan(folder, "data_structures.dynamic_connectivity.euler_tour_tree").EulerTourTree
    if bulk_updates:
        tree = cls([(x, 1) for x in values], add_pairs, shift_pair, operator.add, (0, 0), 0)
    else:
        tree = cls(values, operator.add, lambda change, total: total, operator.add, 0, 0)
    tree.build(neighbors)
    return tree


def add_pairs(a, b):
    return a[0] + b[0], a[1] + b[1]


def shift_pair(change, pair):
    return pair[0] + change * pair[1], pair[1]
