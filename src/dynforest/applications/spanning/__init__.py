"""The minimum spanning forest of a changing graph."""

from dynforest.applications.spanning.graph import DynamicMSF

__all__ = ["DynamicMSF"]
