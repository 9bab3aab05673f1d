"""The Depth First Tour Tree."""

from dynforest.dft.counter import VertexCounter
from dynforest.dft.tree import DFTTree

__all__ = ["DFTTree", "VertexCounter"]
