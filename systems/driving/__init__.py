"""One trip of one vehicle, down to its range. The steps of `drive` are public, for whoever runs many."""

from systems.driving.figures import CIRCUIT, Drive, figures, reported
from systems.driving.run import drive, simulate_trip
from systems.driving.setup import idle_options, make_trip, run_parameters, split_parameters
from systems.driving.sweeps import sweep

__all__ = [
    "CIRCUIT", "Drive", "drive", "figures", "idle_options", "make_trip", "reported", "run_parameters", "simulate_trip",
    "split_parameters", "sweep",
]  # fmt: skip
