"""Unknown heat sources from measured temperatures, by sequential function specification."""

from acausal.analysis.inverse.estimator import Identified, Inverse, SensorRank
from acausal.analysis.inverse.tracker import Sample, Tracker

__all__ = ["Identified", "Inverse", "Sample", "SensorRank", "Tracker"]
