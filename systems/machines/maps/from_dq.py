"""The loss map of a dq model, as a table that this package and other tools can read."""

from __future__ import annotations

from math import pi

import numpy as np
import pandas

from components.machine import DqModel


def dq_loss_table(model: DqModel) -> pandas.DataFrame:
    """Motoring losses by part up to the envelope, at three voltages and, with magnets, three of their temperatures.

    The copper is at 20 degC and the iron at the model's `iron_temperature`.
    """
    voltages = model.voltage * np.array([0.8, 1.0, 1.2])
    magnets = np.array([293.15] if model.wound else [253.15, 333.15, 413.15])
    axes = np.meshgrid(voltages, magnets, np.linspace(0, model.max_speed, 25), np.linspace(0, 1, 26), indexing="ij")
    voltage, T, speed, share = (axis.ravel() for axis in axes)
    torque = share * model.most_torque(speed, voltage, T)
    d, q, excitation = model.currents(speed, torque, voltage, T)
    losses = model.losses(speed, d, q, excitation, model.iron_temperature, model.iron_temperature)
    columns = {"speed [rpm]": speed * 30 / pi, "torque [Nm]": torque, "voltage [V]": voltage}
    columns |= {} if model.wound else {"magnet temperature [degC]": T - 273.15}
    columns |= {"winding temperature [degC]": np.full(speed.size, 20.0), "d current [A]": d, "q current [A]": q}
    columns |= {f"{part.replace('_', ' ')} loss [W]": loss for part, loss in losses.items()}
    table = pandas.DataFrame(columns).round(4)
    return table[model.most_torque(speed, voltage, T) > 0.1]
