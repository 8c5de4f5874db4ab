"""A stator and a rotor node, driven by the measured winding temperature."""

from __future__ import annotations

from acausal import Component, Input, Option, Output, Parameter, der, stored, supplied
from acausal.math import exp
from acausal.typing import Balances, Equations, Value

NOMINAL_COOLANT = 313.15


def film_resistance(falling: Value, decay: Value, floor: Value, share: Value) -> Value:
    """A resistance that falls from `falling` + `floor` towards `floor` as a speed's `share` of its highest grows."""
    return falling * exp(-abs(share) / decay) + floor


class TwoNode(Component):
    """The rotor's temperature from the temperatures that a drive measures, and the losses in iron and magnets.

    The defaults are the published fit to a 200 kW in-wheel machine with an outer rotor (see docs/estimators.md). The
    letters of a resistance name what it joins: coolant, stator, winding, rotor, ambient. Each film is
    R exp(-(speed / max_speed) / b) + a. The start is that of a machine that has stood with its coolant running.
    """

    follows_flow = Option("Whether the resistance to the coolant follows `flow`, as a film does", default=False)
    speed = Input("rad/s", "Of the rotor")
    T_coolant = Input("K", "Mean of inlet and outlet")
    T_winding = Input("K", "As measured")
    T_ambient = Input("K")
    stator_loss = Input("W", "In the stator's iron", default=0)
    rotor_loss = Input("W", "In the rotor's iron and the magnets", default=0)
    max_speed = Parameter("rad/s", default="1300 rpm", above=0)
    C_stator = Parameter("J/K", default=6294.6, above=0)
    C_rotor = Parameter("J/K", default=7091.5, above=0)
    R_cs = Parameter("K/W", "With the coolant at 40 degC", default=0.0044, above=0)
    alpha_cs = Parameter("1/K", "Its change with the coolant's temperature", default=-0.0008, at_least=-0.01, at_most=0)
    R_sw = Parameter("K/W", default=0.0343, above=0)
    R_sr = Parameter("K/W", default=0.2234, at_least=0)
    a_sr = Parameter("K/W", default=0.2612, above=0)
    b_sr = Parameter("", default=0.1165, above=0)
    R_wr = Parameter("K/W", default=0.0619, at_least=0)
    a_wr = Parameter("K/W", default=0.2652, above=0)
    b_wr = Parameter("", default=0.2793, above=0)
    R_ra = Parameter("K/W", default=0.1270, at_least=0)
    a_ra = Parameter("K/W", default=0.0271, above=0)
    b_ra = Parameter("", default=0.1946, above=0)
    T_stator = Output("K", start=T_winding)
    T_rotor = Output("K", start=(T_coolant + T_ambient) / 2)

    def compose(self) -> None:
        if self.follows_flow:
            self.flow = Input("m3/s", "Of the coolant")
            self.max_flow = Parameter("m3/s", default="15 L/min", above=0)
            self.a_cs = Parameter("K/W", "Assumed", default=0.004, above=0)
            self.b_cs = Parameter("", "Assumed", default=0.3, above=0)

    def _inflows(self) -> tuple[Value, Value]:
        """Into stator and rotor, other than from each other."""
        share = self.speed / self.max_speed
        jacket: Value = self.R_cs
        if self.follows_flow:
            jacket = film_resistance(self.R_cs, self.b_cs, self.a_cs, self.flow / self.max_flow)
        jacket = jacket * (1 + self.alpha_cs * (self.T_coolant - NOMINAL_COOLANT))
        stator = (self.T_coolant - self.T_stator) / jacket + (self.T_winding - self.T_stator) / self.R_sw
        rotor = (self.T_winding - self.T_rotor) / film_resistance(self.R_wr, self.b_wr, self.a_wr, share)
        rotor += (self.T_ambient - self.T_rotor) / film_resistance(self.R_ra, self.b_ra, self.a_ra, share)
        return stator + self.stator_loss, rotor + self.rotor_loss

    def equations(self) -> Equations:
        stator, rotor = self._inflows()
        gap = film_resistance(self.R_sr, self.b_sr, self.a_sr, self.speed / self.max_speed)
        yield self.C_stator * der(self.T_stator) == stator - (self.T_stator - self.T_rotor) / gap
        yield self.C_rotor * der(self.T_rotor) == rotor + (self.T_stator - self.T_rotor) / gap

    def balances(self) -> Balances:
        yield stored(self.C_stator * self.T_stator + self.C_rotor * self.T_rotor)
        yield from map(supplied, self._inflows())
