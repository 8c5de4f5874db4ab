"""A room that a thermostat keeps warm on a winter's day. Also try `acausal run examples/first_model.py`."""

from acausal import System, simulate
from components.control import Relay
from components.thermal import Conductor, FixedTemperature, HeatSource, ThermalMass

room = System("room")
room.air = ThermalMass(capacity="20 kJ/K", T="17 degC")
room.wall = Conductor(conductance="40 W/K")
room.outside = FixedTemperature(T="-7 degC")
room.heater = HeatSource()
room.thermostat = Relay(low="21 degC", high="23 degC", below="2 kW", above=0)
room.connect(room.air.port, room.wall.a, room.heater.port)
room.connect(room.wall.b, room.outside.port)
room.connect(room.air.T, room.thermostat.u)
room.connect(room.thermostat.y, room.heater.Q)

if __name__ == "__main__":
    result = simulate(room, stop="30 min", step=1)
    print(f"The heater first goes off at {result.events[0].time:.1f} s, and switches {len(result.events)} times.")
    print(result.audit())
    result.plot("air.T", "heater.Q", path="room.png")
