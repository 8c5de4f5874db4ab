"""The electric machine: a thermal network from its drawing, its losses and its cooling."""

from components.machine.cooling import (
    AirGapFlow,
    Channel,
    Cooling,
    EndWindingCooling,
    HeatPipes,
    HollowShaft,
    HousingJacket,
    PhaseChange,
    RotorDucts,
    StatorDucts,
)
from components.machine.cylinder import Cylinder
from components.machine.dq import DqModel
from components.machine.gearbox import Gearbox
from components.machine.geometry import Bearings, FieldWinding, Geometry, Housing, Magnets, Rotor, Stator, Winding
from components.machine.loss_map import LossMap
from components.machine.losses import DqLosses, MapLosses
from components.machine.machine import Machine
from components.machine.materials import MATERIALS, Material
from components.machine.network import Network, node_paths
from components.machine.phase_change import PhaseChangeMass
from components.machine.two_node import TwoNode

__all__ = [
    "MATERIALS", "AirGapFlow", "Bearings", "Channel", "Cooling", "Cylinder", "DqLosses", "DqModel",
    "EndWindingCooling", "FieldWinding", "Gearbox", "Geometry", "HeatPipes", "HollowShaft", "Housing", "HousingJacket",
    "LossMap", "Machine", "Magnets", "MapLosses", "Material", "Network", "PhaseChange", "PhaseChangeMass", "Rotor",
    "RotorDucts", "Stator", "StatorDucts", "TwoNode", "Winding", "node_paths",
]  # fmt: skip
