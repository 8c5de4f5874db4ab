"""What cannot be measured in a machine, from its logs: the rotor's temperature, and the losses."""

from systems.estimators.logs import Log, read_log
from systems.estimators.machine_losses import LossEstimate, estimate_losses, rank_positions
from systems.estimators.rotor.c_file import export_c
from systems.estimators.rotor.estimator import Estimate, RotorEstimator, load_rotor_estimator
from systems.estimators.rotor.fitting import RotorFit, fit_rotor
from systems.estimators.rotor.reduction import Reduction, reduce_machine

__all__ = [
    "Estimate", "Log", "LossEstimate", "Reduction", "RotorEstimator", "RotorFit", "estimate_losses", "export_c",
    "fit_rotor", "load_rotor_estimator", "rank_positions", "read_log", "reduce_machine",
]  # fmt: skip
