"""One port type for each physical domain."""

from acausal.domains.electrical import ElectricalPort
from acausal.domains.liquid import LiquidPort
from acausal.domains.moist_air import MoistAirPort
from acausal.domains.rotational import RotationalPort
from acausal.domains.thermal import ThermalPort
from acausal.domains.two_phase import TwoPhasePort

__all__ = ["ElectricalPort", "LiquidPort", "MoistAirPort", "RotationalPort", "ThermalPort", "TwoPhasePort"]
