"""Questions that take several runs to answer."""

from systems.studies.heat_utilisation_results import Checkpoint, Comparison, HeatUtilisation, Run
from systems.studies.heat_utilisation_runs import heat_utilisation

__all__ = ["Checkpoint", "Comparison", "HeatUtilisation", "Run", "heat_utilisation"]
