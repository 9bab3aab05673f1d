"""Henzinger and King's Euler-tour tree."""

from dynforest.euler_tour.tree import EulerTourTree

__all__ = ["EulerTourTree"]
