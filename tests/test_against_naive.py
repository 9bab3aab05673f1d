import pytest
from support import FORESTS, STRUCTURES, random_run

from dynforest import ADD, AFFINE, ASSIGN, CentralityForest
from dynforest.testing import check_forest


@pytest.mark.parametrize(
    ("action", "weight_action"), [(ADD, ASSIGN), (ASSIGN, AFFINE), (AFFINE, ADD)]
)
@pytest.mark.parametrize("cls", [*STRUCTURES, CentralityForest])
def test_state_machine(cls, action, weight_action):
    check_forest(cls, action=action, weight_action=weight_action, examples=25, steps=40)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("cls", FORESTS)
def test_long_random_runs(cls, seed):
    random_run(cls, seed, size=[8, 25, 70][seed % 3])
