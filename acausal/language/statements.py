"""What a component can say besides plain equations: rates, streams, events, conditions and balances."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from acausal.errors import ModelError
from acausal.language import operations as ops
from acausal.language.declarations import Variable
from acausal.language.expression import Call, Equation, Expression, Value, nodes, operand, time
from acausal.language.port import Stream
from acausal.language.source import Source, caller


@dataclass(frozen=True, eq=False)
class Every:
    period: Value
    first: Value


@dataclass(frozen=True, eq=False)
class When:
    trigger: Value | Every
    assignments: dict[str, Value]
    source: Source


@dataclass(frozen=True, eq=False)
class Condition:
    holds: Value
    message: str
    stops: bool
    source: Source


@dataclass(frozen=True, eq=False)
class Balance:
    kind: Literal["stored", "supplied"]
    amount: Value
    quantity: str
    source: Source


def der(quantity: Value) -> Expression:
    """The time derivative of a variable or an expression."""
    return Call(ops.DER, (operand(quantity),))


def inflow(stream: Expression) -> Expression:
    """The value of a port's stream variable in the mixture that would enter through that port."""
    if not isinstance(stream, Stream):
        raise ModelError(f"{caller()}: inflow() takes a port's Stream variable, such as port.h.")
    return Call(ops.INFLOW, (stream,))


def when(trigger: Any, /, **assignments: Any) -> When:
    """Give discrete variables or states new values as `trigger` turns true, and at the start if it is true then.

    All values are computed from those just before the event.
    """
    if not assignments:
        raise ModelError(f"{caller()}: this `when` changes nothing. Name what it sets, as in when(T > high, on=0).")
    if isinstance(trigger, Equation) and any(
        node is time or isinstance(node, Variable) for node in nodes(trigger.left, trigger.right)
    ):
        raise ModelError(f"{caller()}: what changes continuously passes a value without resting on it. Use >= or <=.")
    values = {name: operand(value) for name, value in assignments.items()}
    return When(trigger if isinstance(trigger, Every) else operand(trigger), values, caller())


def every(period: Value, first: Value = 0.0) -> Every:
    """A trigger for `when` at the time `first` and after each `period`."""
    return Every(operand(period), operand(first))


def require(holds: Any, message: str) -> Condition:
    """Stop the run with `message` where the condition fails."""
    return Condition(operand(holds), message, True, caller())


def expect(holds: Any, message: str) -> Condition:
    """Warn with `message`, once a run, where the condition fails."""
    return Condition(operand(holds), message, False, caller())


def stored(amount: Value, of: str = "energy") -> Balance:
    """For the audit: how much the block holds, from any fixed reference."""
    return Balance("stored", operand(amount), of, caller())


def supplied(rate: Value, of: str = "energy") -> Balance:
    """For the audit: what enters the model here each second, other than by a port. Negative if it leaves."""
    return Balance("supplied", operand(rate), of, caller())
