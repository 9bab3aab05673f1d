"""Connectivity under insertions and deletions."""

from dynforest.applications.connectivity.graph import DynamicConnectivity
from dynforest.applications.connectivity.names import ComponentChange, ComponentLog

__all__ = ["ComponentChange", "ComponentLog", "DynamicConnectivity"]
