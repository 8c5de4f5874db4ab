"""What air blocks share: reading and setting the air at a port, and the onset of condensation."""

from acausal import inflow
from acausal.domains import MoistAirPort
from acausal.math import smooth_maximum, smooth_step
from acausal.typing import Equations, Value
from components.media.moist_air import MoistAir
from components.smoothing import AIR_FLOW, SATURATION


def entering(port: MoistAirPort) -> MoistAir:
    """The air that would enter through the port."""
    return MoistAir.from_enthalpy(inflow(port.h), inflow(port.vapour), inflow(port.co2))


def leaving(port: MoistAirPort, air: MoistAir) -> Equations:
    """What would leave through the port is `air`."""
    yield port.h == air.enthalpy
    yield port.vapour == air.vapour
    yield port.co2 == air.co2


def passing(inlet: MoistAirPort, outlet: MoistAirPort, gain: Value = None) -> Equations:
    """What would leave through `outlet` is what enters through `inlet`, with `gain` added to its enthalpy."""
    yield outlet.h == (inflow(inlet.h) if gain is None else inflow(inlet.h) + gain)
    yield outlet.vapour == inflow(inlet.vapour)
    yield outlet.co2 == inflow(inlet.co2)


def by_direction(flow: Value, forward: Value, backward: Value, width: Value = AIR_FLOW) -> Value:
    """One value or the other by the sign of `flow`, and a blend within `width` of zero."""
    return backward + (forward - backward) * smooth_step(flow, -width, width)


def net_flow(quantity: str, *ports: MoistAirPort) -> Value:
    """The energy, mass, water or co2 that enters through the ports each second."""
    first, *others = (port.flows()[quantity] for port in ports)
    return sum(others, first)


def supersaturation(relative_humidity: Value) -> Value:
    """The relative humidity beyond 1, which drives condensation. Up to saturation it is exactly zero."""
    return smooth_maximum(relative_humidity - 1 - SATURATION, 0.0, SATURATION)
