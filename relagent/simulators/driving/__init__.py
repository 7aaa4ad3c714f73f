"""In-city driving, after Choi and Langley (2005)."""

from relagent.simulators.driving.world import Driving

__all__ = ["Driving"]
