"""Run the state machines with large examples and new seeds: `python -m tests.soak MINUTES`."""

import itertools
import random
import sys
import time
from functools import partial

from hypothesis import HealthCheck, Phase, seed, settings, stateful

import dynforest as df
from dynforest.testing import forest_machine
from tests.applications import test_graphs
from tests.interrupts import test_every_point
from tests.interrupts.points import Debugger, Interrupter
from tests.support import FORESTS, random_run

LARGE = settings(
    max_examples=8,
    stateful_step_count=300,
    phases=[Phase.generate],  # examples this long take many minutes to shrink
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)


def run_machine(machine, number):
    stateful.run_state_machine_as_test(seed(number)(machine), settings=LARGE)


def run_forest_machine(cls, number):
    action, weight_action = random.Random(number).choices([df.ADD, df.ASSIGN, df.AFFINE], k=2)
    machine = forest_machine(cls, action=action, weight_action=weight_action, max_vertices=60)
    run_machine(machine, number)


def run_long(cls, number):
    random_run(cls, number, size=random.Random(number).choice([10, 40, 150, 400]), steps=2000)


def run_interrupts(cls, number):
    by = Debugger if number % 4 > 1 else Interrupter
    test_every_point.test_forests(cls, number % 2, {"every_visit": True, "by": by})


def main(minutes):
    runs = run_forest_machine, run_long, run_interrupts
    jobs = [partial(run, cls) for cls in FORESTS for run in runs]
    for machine in (test_graphs.ConnectivityMachine, test_graphs.SpanningMachine):
        jobs.append(partial(run_machine, machine))
    deadline = time.monotonic() + 60 * minutes
    for done, job in enumerate(itertools.cycle(jobs)):
        if time.monotonic() > deadline:
            print(f"{done} runs passed in {minutes:g} minutes")
            return
        number = random.getrandbits(32)
        try:
            job(number)
        except Exception:
            print(f"failed: {job.func.__name__}({job.args[0].__name__}, {number})")
            raise


if __name__ == "__main__":
    main(float(sys.argv[1]))
