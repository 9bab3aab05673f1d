"""Heavy-light decomposition, for trees whose shape seldom changes."""

from dynforest.heavy_light.tree import HeavyLightTree

__all__ = ["HeavyLightTree"]
