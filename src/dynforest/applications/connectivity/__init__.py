"""Connectivity under insertions and deletions."""

from dynforest.applications.connectivity.graph import DynamicConnectivity

__all__ = ["DynamicConnectivity"]
