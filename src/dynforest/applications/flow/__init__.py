"""Maximum flow, with and without dynamic trees."""

from dynforest.applications.flow.solve import Flow, maximum_flow

__all__ = ["Flow", "maximum_flow"]
