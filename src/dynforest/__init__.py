"""Dynamic trees: forests that are linked, cut and rerooted while they answer in O(log n)."""

from dynforest import summaries
from dynforest.action import ADD, AFFINE, ASSIGN, Action
from dynforest.capabilities import (
    SupportsAncestry,
    SupportsPaths,
    SupportsPathUpdates,
    SupportsSubtrees,
    SupportsSubtreeUpdates,
)
from dynforest.dft import DFTTree, VertexCounter
from dynforest.errors import (
    CycleError,
    EdgeNotFoundError,
    ForestError,
    FormatError,
    NotARootError,
    NotConnectedError,
    UnsupportedError,
    VertexNotFoundError,
)
from dynforest.forest import Forest
from dynforest.monoid import ARGMAX, ARGMIN, COUNT, MAX, MIN, SUM, XOR, Monoid
from dynforest.naive import NaiveForest
from dynforest.ordered import OrderedForest
from dynforest.summaries import Parenthesis

__version__ = "0.1.0"

__all__ = [
    "ADD",
    "AFFINE",
    "ARGMAX",
    "ARGMIN",
    "ASSIGN",
    "COUNT",
    "MAX",
    "MIN",
    "SUM",
    "XOR",
    "Action",
    "CycleError",
    "DFTTree",
    "EdgeNotFoundError",
    "Forest",
    "ForestError",
    "FormatError",
    "Monoid",
    "NaiveForest",
    "NotARootError",
    "NotConnectedError",
    "OrderedForest",
    "Parenthesis",
    "SupportsAncestry",
    "SupportsPathUpdates",
    "SupportsPaths",
    "SupportsSubtreeUpdates",
    "SupportsSubtrees",
    "UnsupportedError",
    "VertexCounter",
    "VertexNotFoundError",
    "summaries",
]
