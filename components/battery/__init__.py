"""The traction battery, and what draws on it."""

from components.battery.load import PowerLoad
from components.battery.pack import Battery

__all__ = ["Battery", "PowerLoad"]
