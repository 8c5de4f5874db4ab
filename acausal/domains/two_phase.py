"""Refrigerants."""

from acausal.domains.fluid import FluidPort


class TwoPhasePort(FluidPort):
    """An opening for a refrigerant: liquid, vapour or both."""

    fluid = "refrigerant"
    floating = "{blocks} form a refrigerant circuit with nothing to set its pressure. Add a Volume or a Receiver."
