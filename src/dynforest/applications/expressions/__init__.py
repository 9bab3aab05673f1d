"""Expressions over a semiring that are edited and evaluated."""

from dynforest.applications.expressions.forest import Expression, ExpressionForest

__all__ = ["Expression", "ExpressionForest"]
