"""Loss maps from users' files: a long table, grids, or Motor-CAD's export."""

from systems.machines.maps.read import read_loss_map
from systems.machines.maps.source import MapFile

__all__ = ["MapFile", "read_loss_map"]
