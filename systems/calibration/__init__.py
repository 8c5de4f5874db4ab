"""A vehicle or a machine against measured logs: how far it is from them, and the values that bring it closest."""

from systems.calibration.comparison import Comparison, compare
from systems.calibration.fitting import Calibration, calibrate

__all__ = ["Calibration", "Comparison", "calibrate", "compare"]
