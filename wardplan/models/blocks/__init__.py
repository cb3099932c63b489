"""Block allocation: operating room-days to wards."""

from wardplan.models.blocks.catalogue import RoomDays, SameRooms
from wardplan.models.blocks.data import Block, BlockPlan
from wardplan.models.blocks.problem import Blocks

__all__ = ["Block", "BlockPlan", "Blocks", "RoomDays", "SameRooms"]
