"""The splay engine: one node and its rotations in `core`, and the folds over them in `fold`."""

from dynforest.splay.core import *  # noqa: F403  (release 0.1.0 had these names here)
