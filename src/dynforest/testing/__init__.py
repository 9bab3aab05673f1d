"""Property tests for forests, monoids and actions. Needs Hypothesis: the `testing` extra."""

from dynforest.testing.laws import check_action, check_monoid
from dynforest.testing.machine import check_forest, forest_machine

__all__ = ["check_action", "check_forest", "check_monoid", "forest_machine"]
