"""Questions that take several runs to answer."""

from systems.studies.cool_down_run import CoolDown, cool_down
from systems.studies.heat_utilisation_results import Checkpoint, Comparison, HeatUtilisation, Run
from systems.studies.heat_utilisation_runs import heat_utilisation
from systems.studies.heating_concepts_runs import HeatingConcepts, heating_concepts

__all__ = [
    "Checkpoint", "Comparison", "CoolDown", "HeatUtilisation", "HeatingConcepts", "Run", "cool_down",
    "heat_utilisation", "heating_concepts",
]  # fmt: skip
