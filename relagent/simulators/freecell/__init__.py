"""FreeCell solitaire, after Choi and Langley (2005)."""

from relagent.simulators.freecell.world import FreeCell

__all__ = ["FreeCell"]
