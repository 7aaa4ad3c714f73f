"""Fetching items in a building, after Könik and Laird (2006)."""

from relagent.simulators.building.world import Building

__all__ = ["Building"]
