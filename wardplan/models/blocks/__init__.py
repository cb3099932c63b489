"""Block allocation: operating room-days to wards."""

from wardplan.models.blocks.data import Block
from wardplan.models.blocks.problem import BlockPlan, Blocks
from wardplan.models.blocks.rules.catalogue import RoomDays, SameRooms

__all__ = ["Block", "BlockPlan", "Blocks", "RoomDays", "SameRooms"]
