"""Five million calls in which vertices come and go."""

import gc
import random
import sys
import types
from functools import partial

import dynforest as df
from benchmarks import inputs
from benchmarks.harness import Figure

CLASSES = [
    *(df.DFTTree, df.BalancedDFTTree, df.LinkCutTree, df.EulerTourTree, df.HeavyLightTree),
    *(df.TopologyTree, df.TopTree, df.ContractionTopTree, df.AdaptiveForest),
]
CALLS = 5_000_000 // len(CLASSES) + 1


def reachable_bytes(root):
    seen, waiting, total = {id(root)}, [root], 0
    for item in waiting:
        total += sys.getsizeof(item)
        for other in gc.get_referents(item):
            is_code = isinstance(other, (type, types.ModuleType, types.FunctionType))
            if id(other) not in seen and not is_code:
                seen.add(id(other))
                waiting.append(other)
    return total


def growth_of_memory(cls):
    """Return the most memory in the second half of the run, over the most in the first."""
    n = 100 if cls is df.HeavyLightTree else 1000  # it rebuilds after each change of shape
    rng, forest = random.Random(1), cls.from_parents(inputs.shape("random", n))
    alive, sizes, rounds = list(range(n)), [], CALLS // 8 + 1
    for number in range(rounds):  # eight calls
        index, newcomer = rng.randrange(1, n), n + number
        forest.condense(alive[index])
        alive[index] = alive[0]
        forest.link(newcomer, rng.choice(alive), number % 7)
        alive[index] = newcomer
        u, v = rng.sample(alive, 2)
        forest.move(newcomer, alive[0] if u == newcomer else u)
        forest[u] = number % 100
        forest.roots()
        if isinstance(forest, df.SupportsPathUpdates):
            forest.update_path(u, v, number % 3 - 1)
            forest.path_value(u, v), forest.path_weight(u, v, df.MAX)
        else:
            forest.update_subtree(u, number % 3 - 1)
            forest.subtree_value(v), forest.subtree_weight(v, df.MAX)
        if number % (rounds // 20) == 0:
            sizes.append(reachable_bytes(forest))
    return max(sizes[10:]) / max(sizes[:10])


def races(options):
    for cls in CLASSES:
        figure = Figure("second half over first", partial(growth_of_memory, cls), 1.1)
        yield f"Memory over {CALLS:,} calls: {cls.__name__}", lambda figure=figure: figure
