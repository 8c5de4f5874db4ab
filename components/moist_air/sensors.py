"""Ideal sensors. Those with one port read the mixture that flows into their junction."""

from acausal import Component, Output
from acausal.domains import MoistAirPort
from acausal.typing import Equations
from components.media.moist_air import ZERO_CELSIUS, MoistAir
from components.moist_air.streams import by_direction, entering, leaving, passing


class _Probe(Component):
    port = MoistAirPort()

    def _closed(self) -> Equations:
        yield self.port.m == 0
        yield from leaving(self.port, MoistAir(ZERO_CELSIUS))  # never read, as nothing flows


class TemperatureSensor(_Probe):
    """The temperature at a junction."""

    T = Output("K", "Temperature")

    def equations(self) -> Equations:
        yield from self._closed()
        yield self.T == entering(self.port).T


class PressureSensor(_Probe):
    """The pressure at a junction."""

    p = Output("Pa", "Absolute pressure")

    def equations(self) -> Equations:
        yield from self._closed()
        yield self.p == self.port.p


class HumiditySensor(_Probe):
    """The moisture at a junction."""

    relative_humidity = Output("", "Over ice below 0 degC")
    humidity_ratio = Output("", "Mass of water over that of the other gases")

    def equations(self) -> Equations:
        yield from self._closed()
        air = entering(self.port)
        yield self.relative_humidity == air.relative_humidity(self.port.p)
        yield self.humidity_ratio == air.vapour / (1 - air.vapour)


class CO2Sensor(_Probe):
    """The carbon dioxide at a junction."""

    co2 = Output("", "By volume")

    def equations(self) -> Equations:
        yield from self._closed()
        yield self.co2 == entering(self.port).co2_by_volume


class FlowSensor(Component):
    """The flow from `a` to `b`."""

    a = MoistAirPort()
    b = MoistAirPort()
    m = Output("kg/s", "Mass flow")
    volume_flow = Output("m3/s", "At the density upstream")

    def equations(self) -> Equations:
        yield self.a.p == self.b.p
        yield self.a.m + self.b.m == 0
        yield from passing(self.a, self.b)
        yield from passing(self.b, self.a)
        yield self.m == self.a.m
        density = by_direction(self.m, entering(self.a).density(self.a.p), entering(self.b).density(self.b.p))
        yield self.volume_flow == self.m / density
