"""Coolant and oil."""

from acausal.domains.fluid import FluidPort


class LiquidPort(FluidPort):
    """An opening for a liquid."""

    fluid = "liquid"
    floating = "{blocks} form a closed liquid loop with nothing to set its pressure. Add an ExpansionTank."
