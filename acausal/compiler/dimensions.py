"""Check the dimensions of each equation. A bare number fits anything, as do `time` and a product with either."""

from __future__ import annotations

from typing import Any

from acausal.compiler.flat import Flat, Origin, Quantity
from acausal.errors import ModelError
from acausal.language.expression import Call, Expression, Value, fold
from acausal.language.units import Dimension, dimension, name_of

_SECOND = Quantity("1 s", "s")


class _Mismatch(Exception):
    pass


def check_dimensions(flat: Flat) -> None:
    done: dict[Expression, Dimension | None] = {}

    def check(origin: Origin | str, *sides: Value | None) -> None:
        try:
            _common([fold(side, _of_leaf, _of_call, done) for side in sides if side is not None])
        except _Mismatch as mismatch:
            raise ModelError(f"The units do not agree in {origin}: {mismatch}.") from None

    for equation in flat.equations + flat.initial_equations:
        check(equation.origin, equation.residual)
    for switch in flat.switches:
        check(switch.origin, switch.larger, switch.smaller)
    for event in flat.events:
        for target, value in event.assignments.items():
            check(event.origin, target, value)
    for quantity, given in [(c, c.value) for c in flat.constants] + [(u, u.start) for u in flat.unknowns]:
        if isinstance(given, Expression):
            check(f"what is given to {quantity.name}", quantity, given)
    for ledger in flat.ledgers:
        origin = f"the balance of {ledger.quantity} in {ledger.block}"
        check(origin, ledger.through_ports, *ledger.supplied, *(amount / _SECOND for amount in ledger.stored))


def _of_leaf(node: Any) -> Dimension | None:
    return dimension(node.unit) if isinstance(node, Quantity) and node.unit is not None else None


def _common(dimensions: list[Dimension | None]) -> Dimension | None:
    definite = [item for item in dimensions if item is not None]
    for other in definite[1:]:
        if other != definite[0]:
            raise _Mismatch(f"one term has {name_of(definite[0])} and another {name_of(other)}")
    return definite[0] if definite else None


def _of_call(call: Call, parts: list[Any]) -> Dimension | None:
    rule = call.operation.units
    if rule in ("same", "choice"):
        return _common(parts[rule == "choice" :])
    if rule == "compare":
        _common(parts)
    elif rule == "pure":
        if parts[0] is not None and any(parts[0]):
            raise _Mismatch(f"{call.operation.name}() takes a pure number, but is given {name_of(parts[0])}")
        return dimension("")
    elif rule in ("product", "quotient") and None not in parts:
        sign = 1 if rule == "product" else -1
        return tuple(round(a + sign * b, 9) for a, b in zip(*parts, strict=True))
    elif rule in ("power", "root") and parts[0] is not None:
        exponent = 0.5 if rule == "root" else call.arguments[1]
        if isinstance(exponent, float):
            return tuple(round(a * exponent, 9) for a in parts[0])
    return None
