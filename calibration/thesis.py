"""Fit the `thesis` vehicle to the thesis's baseline, and its machine's losses to a map.

    python calibration/thesis.py [LOSS_MAP.csv]

It prints the numbers that systems/vehicles/presets/thesis.toml marks as calibrated. The runs with the machine's losses
and with preheating play no part.
"""

import sys

import numpy as np
from scipy.optimize import nnls

from acausal import Model, build
from systems.cycles import load_cycle
from systems.vehicles import Trip, load_vehicle, trip_parameters

# Rosén and Tyrbo (2023), tables 4.9 and 4.10: the heater's energy in MJ, by time in s.
BASELINE = {
    "wltc3b": {500: 3.49, 1000: 6.93, 1500: 9.67, 1800: 11.15},
    "nedc-variant": {1000: 6.93, 2000: 12.08, 3000: 16.30, 4000: 20.22, 5000: 23.99, 6000: 27.73},
}
AMBIENT = 263.15
MACHINE_AFTER_WLTC = 288.15  # "around 15 C", section 4.3.1.1
KELVIN_AS_SHARE = 0.01  # a miss of 1 K there weighs as much as one of 1 % in an energy
STEP = 0.15
GUESS = {
    "cabin.infiltration": 0.06,
    "cabin.interior_capacity": 170e3,
    "cabin.interior_conductance": 200.0,
    "drive_unit.charger_loss": 550.0,
}


def misses(logarithms: np.ndarray, model: Model) -> np.ndarray:
    values = {f"vehicle.{path}": guess * np.exp(x) for (path, guess), x in zip(GUESS.items(), logarithms, strict=True)}
    found = []
    for cycle, energies in BASELINE.items():
        parameters = trip_parameters(load_cycle(cycle), AMBIENT) | values | {"vehicle.machine_losses": 0}
        result = model.simulate(times=list(energies), parameters=parameters, rtol=1e-5)
        found += list(result["heater_energy"] / 1e6 / list(energies.values()) - 1)
        if cycle == "wltc3b":
            found.append(KELVIN_AS_SHARE * (result["vehicle.T_machine"][-1] - MACHINE_AFTER_WLTC))
    return np.array(found)


def fit_baseline() -> None:
    model = build(Trip(load_vehicle("thesis", {"layout.air_conditioning": False, "layout.battery": False})))

    x = np.zeros(len(GUESS))
    miss = misses(x, model)
    # Gauss-Newton on one set of slopes. Their steps are wide, because the relay puts a ripple on the energies.
    slopes = np.column_stack([(misses(dx, model) - miss) / STEP for dx in STEP * np.eye(len(x))])
    for _ in range(3):
        x -= np.linalg.lstsq(slopes, miss, rcond=None)[0]
        miss = misses(x, model)
    for (path, guess), logarithm in zip(GUESS.items(), x, strict=True):
        print(f"{path} = {guess * np.exp(logarithm):.3g}")
    print("Misses in %, and the fifth in K:", np.round(100 * miss, 2))


def fit_machine(path: str) -> None:
    """The map's columns: rpm, N m, shaft power in W, efficiency, total loss in W."""
    rpm, torque, power, _, loss = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(5), unpack=True)
    used = (torque > 0) & (power < 80e3)
    n, t = rpm[used] / 10_000, torque[used] / 280
    terms = np.column_stack([t**2, n**1.5, n**3, np.ones_like(n)]) / loss[used, None]
    watts, _ = nnls(terms, np.ones_like(n))
    for name, value in zip(("copper", "iron", "windage", "constant"), watts, strict=True):
        print(f"drive_unit.machine.losses.{name} = {value:.0f}")
    miss = terms @ watts - 1
    print(f"{used.sum()} points: {np.sqrt(np.mean(miss**2)):.1%} rms, {np.abs(miss).max():.0%} at most")


if __name__ == "__main__":
    if sys.argv[1:]:
        fit_machine(sys.argv[1])
    fit_baseline()
