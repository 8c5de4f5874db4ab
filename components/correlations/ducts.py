"""Nusselt numbers of a machine's cooling passages, on the hydraulic diameter, from rest to turbulent flow.

The equation numbers are those of Groschup, Komissarov, Stevic and Hameyer, "Operation Enhancement of Permanent Magnet
Excited Motors with Advanced Rotor Cooling System". Its laminar laws end at Re 2300 (2800 in an annulus) and its
turbulent one begins at 3000; in between they are blended.
"""

from acausal.math import log, maximum, smooth_step
from acausal.typing import Value
from components.correlations.tubes import LAMINAR, gnielinski

_TURBULENT = 3000.0


def round_duct_nusselt(Re: Value, Pr: Value, bore_over_length: Value) -> Value:
    """Equation 14."""
    return _with_turbulence(3.66 + _entry(Re * Pr * bore_over_length, 0.065, 0.04), Re, Pr, LAMINAR)


def rectangular_duct_nusselt(Re: Value, Pr: Value, bore_over_length: Value, aspect: float) -> Value:
    """Equations 15 and 17. `aspect` is the short side over the long one."""
    developed = 7.49 - 17.02 * aspect + 22.43 * aspect**2 - 9.94 * aspect**3
    return _with_turbulence(developed + _entry(Re * Pr * bore_over_length, 0.065, 0.04), Re, Pr, LAMINAR)


def annulus_nusselt(Re: Value, Pr: Value, bore_over_length: Value) -> Value:
    """Equation 13, for a narrow annulus. Its hydraulic diameter is twice the gap."""
    return _with_turbulence(7.54 + _entry(Re * Pr * bore_over_length, 0.03, 0.016), Re, Pr, 2800)


def _entry(Graetz: Value, slope: float, bend: float) -> Value:
    return slope * Graetz / (1 + bend * maximum(Graetz, 1e-6) ** (2 / 3))


def _with_turbulence(laminar: Value, Re: Value, Pr: Value, laminar_limit: float) -> Value:
    """Equations 18 and 19. They omit the entry's effect, so a short duct keeps its laminar value until they pass it."""
    fast = maximum(Re, LAMINAR)
    turbulent = gnielinski(fast, Pr, (0.79 * log(fast) - 1.64) ** -2)
    return laminar + smooth_step(Re, laminar_limit, _TURBULENT) * maximum(turbulent - laminar, 0)
