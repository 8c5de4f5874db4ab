"""Controllers."""

from components.control.feedback import PI, Relay

__all__ = ["PI", "Relay"]
