"""Types for annotating a block's methods."""

from collections.abc import Iterator
from typing import Any, TypeAlias

from acausal.language.statements import Balance, Condition, When

__all__ = ["Balances", "Conditions", "Equations", "Events", "Value"]

Value: TypeAlias = Any
"""A number, a NumPy array or an expression."""

# To a type checker `number == expression` is a bool, so an equation cannot be typed more closely.
Equations: TypeAlias = Iterator[Any]
Events: TypeAlias = Iterator[When]
Conditions: TypeAlias = Iterator[Condition]
Balances: TypeAlias = Iterator[Balance]
