"""From a speed over time to the heat in the coolant. Speeds and torques are signals: the vehicle follows its cycle."""

from components.powertrain.drive_unit import CooledMass, DcDcConverter, DriveUnit, Inverter, LumpedMachine
from components.powertrain.limits import DriveLimits
from components.powertrain.losses import InverterLoss, MachineLoss
from components.powertrain.road import RoadLoad
from components.powertrain.transmission import Transmission

__all__ = [
    "CooledMass",
    "DcDcConverter",
    "DriveLimits",
    "DriveUnit",
    "Inverter",
    "InverterLoss",
    "LumpedMachine",
    "MachineLoss",
    "RoadLoad",
    "Transmission",
]
