"""Vehicles: the library's own, its presets, and what a user's must offer."""

from systems.vehicles.interface import BaseVehicle, check_vehicle
from systems.vehicles.load import load_vehicle
from systems.vehicles.trip import Trip, trip_parameters
from systems.vehicles.vehicle import Vehicle

__all__ = ["BaseVehicle", "Trip", "Vehicle", "check_vehicle", "load_vehicle", "trip_parameters"]
