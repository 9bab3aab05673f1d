"""Pictures and text views. Nothing here needs another package, or changes an answer."""

from dynforest.drawing.picture import Picture, draw, to_text

__all__ = ["Picture", "draw", "to_text"]
