"""A forest that walks while walking is cheap, and otherwise hands over to a structure."""

from dynforest.adaptive.forest import AdaptiveForest

__all__ = ["AdaptiveForest"]
