"""Sleator and Tarjan's link-cut tree."""

from dynforest.link_cut.tree import LinkCutTree

__all__ = ["LinkCutTree"]
