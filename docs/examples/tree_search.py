"""Lay out a heating network by local search: try a new pipe, score it, and mostly take it back.

A pipe costs its length to dig, and a little more for each unit of heat that it carries.
"""

import math
import random

from dynforest import AdaptiveForest, CycleError

HOUSES, TRIALS, COST_OF_CARRYING = 300, 20_000, 0.02
PLANT = 0


def cost_of_serving(network, house):
    """The part of the total that depends on where this house's branch is attached."""
    to_dig = network.weight(house, network.parent(house))
    to_carry = network.subtree_value(house) * network.distance(house, PLANT)
    return to_dig + COST_OF_CARRYING * to_carry


def total_cost(network):
    loads = network.subtree_values()
    return sum(
        length * (1 + COST_OF_CARRYING * loads[house]) for house, _, length in network.edges()
    )


def main():
    rng, sites = random.Random(1), range(HOUSES + 1)
    places = [(0, 0)] + [(rng.uniform(-50, 50), rng.uniform(-50, 50)) for _ in sites[1:]]
    nearby = [sorted(sites, key=lambda v: math.dist(here, places[v]))[1:9] for here in places]
    network = AdaptiveForest.from_edges(
        [(PLANT, house, math.dist(places[PLANT], places[house])) for house in sites[1:]],
        values={house: rng.randint(1, 5) for house in sites[1:]},
    )
    print(f"A pipe to each house costs {total_cost(network):,.0f}")

    for house in rng.choices(sites[1:], k=TRIALS):
        source, before = rng.choice(nearby[house]), cost_of_serving(network, house)
        with network.transaction() as trial:
            try:
                network.move(house, source)
            except CycleError:  # the source is fed through this house
                continue
            network.set_weight(house, source, math.dist(places[house], places[source]))
            if cost_of_serving(network, house) >= before:
                trial.rollback()
    print(f"After {TRIALS:,} trials the network costs {total_cost(network):,.0f}")


if __name__ == "__main__":
    main()
