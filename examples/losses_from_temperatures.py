"""Find the heat that a winding gives off from one noisy sensor on the iron around it."""

import numpy as np

from acausal import Inverse, System, simulate
from components.signals import Table
from components.thermal import Conductor, FixedTemperature, HeatSource, ThermalMass


def stator():
    system = System("stator")
    system.loss = HeatSource(Q=0)
    system.winding, system.iron = ThermalMass(capacity="1 kJ/K"), ThermalMass(capacity="3 kJ/K")
    system.liner, system.jacket = Conductor(conductance=60), Conductor(conductance=80)
    system.coolant = FixedTemperature(T="20 degC")
    system.connect(system.loss.port, system.winding.port, system.liner.a)
    system.connect(system.liner.b, system.iron.port, system.jacket.a)
    system.connect(system.jacket.b, system.coolant.port)
    return system


# A simulated experiment stands in for a log.
experiment = stator()
experiment.duty = Table(time=[0, 100, 400, 700], values=[0, 2000, 500, 0], hold=True)
experiment.loss.Q = experiment.duty.y
truth = simulate(experiment, stop=900, step=1)
readings = truth["iron.T"] + np.random.default_rng(0).normal(0, 0.1, truth.time.size)

inverse = Inverse(stator(), unknowns=["loss.Q"], sensors=["iron.T"], step=1)
found = inverse.estimate(truth.time, {"iron.T": readings}, noise=0.1)

print(f"{found.future_steps} future steps")
for second in (250, 550, 850):
    loss, winding = found["loss.Q"][second], found["winding.T"][second] - 273.15
    print(f"{second} s: {loss:.0f} W and a winding at {winding:.1f} degC;", end=" ")
    print(f"truly {truth['loss.Q'][second]:.0f} W and {truth['winding.T'][second] - 273.15:.1f} degC")
