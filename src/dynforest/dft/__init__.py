"""The Depth First Tour Tree."""

from dynforest.dft.balanced import BalancedDFTTree
from dynforest.dft.counter import VertexCounter
from dynforest.dft.tree import DFTTree

__all__ = ["BalancedDFTTree", "DFTTree", "VertexCounter"]
