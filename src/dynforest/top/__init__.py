"""Top trees: self-adjusting, and by rounds of contraction."""

from dynforest.top.contraction import ContractionTopTree
from dynforest.top.forest import TopForest
from dynforest.top.self_adjusting import TopTree

__all__ = ["ContractionTopTree", "TopForest", "TopTree"]
