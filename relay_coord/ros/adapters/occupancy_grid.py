"""Maps to and from nav_msgs/OccupancyGrid."""

from array import array

import numpy as np
from nav_msgs.msg import OccupancyGrid

from relay_coord.ros.adapters.convert import read_pose, write_pose
from relay_coord.world.occupancy import OccupancyMap


def write_map(occupancy: OccupancyMap, frame: str) -> OccupancyGrid:
    message = OccupancyGrid(data=array("b", occupancy.cells.tobytes()))
    message.header.frame_id = frame
    message.info.height, message.info.width = occupancy.cells.shape
    message.info.resolution = occupancy.resolution
    write_pose(occupancy.origin, message.info.origin)
    return message


def read_map(message: OccupancyGrid) -> OccupancyMap | None:
    info = message.info
    try:
        cells = np.array(message.data, np.int8).reshape(info.height, info.width)
        return OccupancyMap(cells, info.resolution, read_pose(info.origin))
    except ValueError:
        return None
