"""Single-phase flow in straight round tubes. Re and Nu refer to the bore, and friction factors are Darcy's."""

from acausal.math import log10, maximum, smooth_step, sqrt
from acausal.typing import Value

LAMINAR, TURBULENT = 2300.0, 4000.0
"""The Reynolds numbers between which the laminar laws blend into the turbulent ones."""


def haaland(Re: Value, relative_roughness: Value = 0.0) -> Value:
    """The turbulent friction factor, for Re from 4000 to 1e8 and a roughness of up to 0.05 bores.

    Haaland, J. Fluids Eng. 105 (1983) 89. It is within 1.5 % of Colebrook's equation.
    """
    return 1 / (1.8 * log10(6.9 / Re + (relative_roughness / 3.7) ** 1.11)) ** 2


def friction_number(Re: Value, relative_roughness: Value = 0.0) -> Value:
    """The friction factor times Re, which unlike the factor is finite at rest: 64 (Hagen-Poiseuille), then Haaland."""
    turbulent = Re * haaland(maximum(Re, LAMINAR), relative_roughness)
    return 64 + smooth_step(Re, LAMINAR, TURBULENT) * (turbulent - 64)


def laminar_nusselt(Re: Value, Pr: Value, bore_over_length: Value = 0.0) -> Value:
    """The mean Nusselt number for Re below 2300, a developed velocity profile and a wall at one temperature.

    The limits of Graetz's problem for a long tube (3.66) and a short one (Leveque, 1928), added as cubes.
    """
    return (3.66**3 + 1.615**3 * Re * Pr * bore_over_length) ** (1 / 3)


def gnielinski(Re: Value, Pr: Value, friction_factor: Value) -> Value:
    """The Nusselt number of developed turbulent flow, for Re from 2300 to 5e6 and Pr from 0.5 to 2000.

    Gnielinski, Int. Chem. Eng. 16 (1976) 359.
    """
    eighth = friction_factor / 8
    return eighth * (Re - 1000) * Pr / (1 + 12.7 * sqrt(eighth) * (Pr ** (2 / 3) - 1))


def tube_nusselt(Re: Value, Pr: Value, bore_over_length: Value = 0.0) -> Value:
    """The mean Nusselt number of a smooth tube from rest to Re 5e6: laminar, then Gnielinski with his entry factor."""
    fast = maximum(Re, LAMINAR)
    turbulent = gnielinski(fast, Pr, haaland(fast)) * (1 + bore_over_length ** (2 / 3))
    laminar = laminar_nusselt(Re, Pr, bore_over_length)
    return laminar + smooth_step(Re, LAMINAR, TURBULENT) * (turbulent - laminar)
