"""The blocks world of Choi and Langley (2005), Driessens et al. (2001) and Bombini et al. (2009)."""

from relagent.simulators.blocks.world import Blocks

__all__ = ["Blocks"]
