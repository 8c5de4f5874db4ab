"""Questions that take several runs to answer."""

from systems.studies.cool_down_run import CoolDown, cool_down
from systems.studies.heat_utilisation_results import Checkpoint, Comparison, HeatUtilisation, Run
from systems.studies.heat_utilisation_runs import heat_utilisation
from systems.studies.heating_concepts_runs import HeatingConcepts, heating_concepts
from systems.studies.inverse_losses_measured import MeasuredLosses, measured_losses
from systems.studies.inverse_losses_runs import InverseLosses, inverse_losses
from systems.studies.preheat_results import Preheat
from systems.studies.preheat_runs import preheat

__all__ = [
    "Checkpoint", "Comparison", "CoolDown", "HeatUtilisation", "HeatingConcepts", "InverseLosses", "MeasuredLosses",
    "Preheat", "Run", "cool_down", "heat_utilisation", "heating_concepts", "inverse_losses", "measured_losses",
    "preheat",
]  # fmt: skip
