"""Frederickson's directed topology tree."""

from dynforest.topology.tree import TopologyTree

__all__ = ["TopologyTree"]
