"""Test rooms of VDI 6007 part 1, built from blocks."""

import numpy as np

from acausal import Component, Input, Output, System, supplied
from acausal.domains import ThermalPort
from acausal.math import clip
from components.signals import Integrator, Table
from components.thermal import Conductor, FixedTemperature, HeatSource, Resistance, ThermalMass

HEAVY = (0.00436791293674, 0.03895919557, 1600848.94, 0.000595693407511, 14836354.6282)
LIGHT = (0.00404935160802, 0.039330865, 47900, 0.003237138, 7297100)
DAYS, START = 60, 295.15
HOURS = np.arange(24)
DAY, OCCUPIED = (HOURS >= 6) & (HOURS < 18), (HOURS >= 7) & (HOURS < 17)
SUN = np.array([0, 0, 0, 0, 17, 38, 59, 98, 186, 287, 359, 385, 359, 287, 186, 98, 59, 38, 17, 0, 0, 0, 0, 0])
OUTDOORS = [18.8, 17.1, 16.5, 16.1, 16.5, 17.8, 20.3, 22.8, 24.8, 26.7, 28.1, 29]
OUTDOORS += [29.7, 30.4, 30.9, 31, 30.8, 30.1, 28.9, 27, 24.7, 22.9, 21.9, 20.9]


class Conditioner(Component):
    """Holds its port at the set point, as far as 500 W either way can."""

    port = ThermalPort()
    setpoint = Input("K")
    Q = Output("W")

    def equations(self):
        yield self.port.Q == -self.Q
        yield self.Q == clip(self.Q + 200 * (self.setpoint - self.port.T), -500, 500)

    def balances(self):
        yield supplied(self.Q)


def _daily(values):
    return Table(3600 * np.arange(24 * DAYS), np.tile(np.broadcast_to(values, 24), DAYS), hold=True)


def _room(construction, convective=0, radiant=0, sun=0, outdoors=22):
    outer_resistance, rest_resistance, outer_capacity, inner_resistance, inner_capacity = construction
    room = System("room")
    gains = (convective + 0.09 * sun, radiant * 10.5 / 86, radiant * 75.5 / 86 + 0.91 * sun)
    room.tables, room.gains = [_daily(gain) for gain in gains], [HeatSource() for _ in gains]
    for table, source in zip(room.tables, room.gains, strict=True):
        room.connect(table.y, source.Q)
    room.weather, room.outdoors = _daily(np.add(outdoors, 273.15)), FixedTemperature()
    room.connect(room.weather.y, room.outdoors.T)
    room.outer_core, room.inner_core = ThermalMass(outer_capacity, T=START), ThermalMass(inner_capacity, T=START)
    air, outer, inner = (source.port for source in room.gains)
    links = [
        (air, outer, Conductor(28.35)),
        (air, inner, Conductor(169.12)),
        (outer, inner, Conductor(52.5)),
        (outer, room.outer_core.port, Resistance(outer_resistance)),
        (inner, room.inner_core.port, Resistance(inner_resistance)),
        (room.outer_core.port, room.outdoors.port, Resistance(rest_resistance + 1 / 262.5)),
    ]
    room.links = [link for _, _, link in links]
    for a, b, link in links:
        room.connect(a, link.a)
        room.connect(link.b, b)
    room.integral = Integrator(u=air.T - 273.15)
    return room


def _conditioned():
    room = _room(HEAVY, radiant=1000 * DAY)
    room.conditioner, room.setpoint = Conditioner(), _daily(START + 5 * DAY)
    room.connect(room.conditioner.port, room.gains[0].port)
    room.connect(room.setpoint.y, room.conditioner.setpoint)
    room.integral.u = room.conditioner.Q
    return room


CASES = {
    "TestCase1": (lambda: _room(HEAVY, 1000 * DAY), 0.15),
    "TestCase3": (lambda: _room(LIGHT, 1000 * DAY), 0.15),
    "TestCase5": (
        lambda: _room(HEAVY, 280 * OCCUPIED, 80 * OCCUPIED, 7 * SUN * np.where(SUN > 100, 0.15, 1), OUTDOORS),
        0.15,
    ),
    "TestCase7": (_conditioned, 1.5),
}
"""By the name of the CSV file: the room, whose `integral.y` sums the output, and the guideline's tolerance."""
