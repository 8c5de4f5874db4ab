"""Heat transfer and drag in the air gap and the end spaces of an electric machine.

"Rosén" is Rosén and Tyrbo's thesis (Chalmers, 2023). "Groschup" is Groschup, Komissarov, Stevic and Hameyer,
"Operation Enhancement of Permanent Magnet Excited Motors with Advanced Rotor Cooling System".
"""

from acausal.math import maximum, pi, smooth_step
from acausal.typing import Value
from components.smoothing import GAP_RANGES


def taylor_number(speed: Value, radius: Value, gap: Value, kinematic_viscosity: Value) -> Value:
    """In the form that goes with the square of the speed."""
    return (speed / kinematic_viscosity) ** 2 * radius * gap**3


def gap_shape_factor(radius: Value, gap: Value) -> Value:
    """What the Taylor number is divided by to allow for a gap's curvature (Rosén 3.10)."""
    ratio = (2 * radius - 2.304 * gap) / (2 * radius - gap)
    return pi**4 * ratio / (1697 * (0.0056 + 0.0571 * ratio**2) * (1 - gap / (2 * radius)))


def rosen_gap_nusselt(Ta: Value) -> Value:
    """From one wall to the air, on a length of sqrt(8/3) gaps, for a modified Ta of up to 1e7 (Rosén 3.7 to 3.9)."""
    fast = maximum(Ta, 1000)
    return _blend(Ta, 1700, 2, _blend(Ta, 1e4, 0.128 * fast**0.367, 0.409 * fast**0.241))


def groschup_gap_nusselt(Ta: Value, Pr: Value) -> Value:
    """From rotor to stator, on a length of two gaps (Groschup 21, whose Taylor number is the root of this one)."""
    root = maximum(Ta, 1000) ** 0.5
    return _blend(Ta, 41**2, 2, _blend(Ta, 100**2, 0.212 * root**0.63, 0.386 * root**0.5) * Pr**0.27)


def _blend(Ta: Value, limit: float, below: Value, above: Value) -> Value:
    return below + smooth_step(Ta, limit * (1 - GAP_RANGES), limit * (1 + GAP_RANGES)) * (above - below)


def windage_number(Re: Value, gap_over_radius: Value) -> Value:
    """A smooth rotor's torque coefficient times the gap's Reynolds number, which stays finite at rest.

    Rosén 3.19 holds from Re 500. Below, it runs on until it meets the exact law of laminar Couette flow.
    """
    moving = maximum(Re, 1)
    return maximum(2, gap_over_radius**0.3 * maximum(0.515 * moving**0.5, 0.0325 * moving**0.8))


def end_space_film(u: Value) -> Value:
    """In W/(m2 K), to still surfaces such as end caps, with the rotor's surface at `u` m/s (Rosén, table 3.3)."""
    return 15 + 6.75 * u**0.65


def end_winding_film(u: Value) -> Value:
    """The same, to an end winding."""
    return 41.4 + 6.22 * u


def rotor_end_film(u: Value) -> Value:
    """The same, to a rotor's end face."""
    return 16.5 * u**0.65


def housing_film(u: Value) -> Value:
    """The same, to the inside of the housing."""
    return 15.5 * (0.29 * u + 1)
