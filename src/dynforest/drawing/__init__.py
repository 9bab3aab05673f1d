"""Pictures and text views. They are made from sketches, and know no structure."""

from dynforest.drawing.picture import Picture, draw, to_text

__all__ = ["Picture", "draw", "to_text"]
