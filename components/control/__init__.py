"""Controllers."""

from components.control.feedback import PI, Relay
from components.control.loss_mode import LossMode

__all__ = ["PI", "LossMode", "Relay"]
