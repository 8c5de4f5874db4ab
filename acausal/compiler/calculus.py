"""Rearranging expression trees: sums, derivatives, and solving for an unknown that appears linearly."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import casadi

from acausal.compiler.flat import Constant, Flat, Held, Switch, Table, Unknown
from acausal.language import operations as ops
from acausal.language.expression import Call, Expression, Value, fold, nodes, time, with_arguments


def is_number(value: Value, number: float) -> bool:
    return not isinstance(value, Expression) and value == number


def add(a: Value, b: Value) -> Value:
    return b if is_number(a, 0) else a if is_number(b, 0) else a + b


def negate(a: Value) -> Value:
    return a.arguments[0] if isinstance(a, Call) and a.operation is ops.NEGATE else -a


def subtract(a: Value, b: Value) -> Value:
    return a if is_number(b, 0) else negate(b) if is_number(a, 0) else a - b


def multiply(a: Value, b: Value) -> Value:
    if is_number(a, 0) or is_number(b, 0):
        return 0.0
    return b if is_number(a, 1) else a if is_number(b, 1) else a * b


def divide(a: Value, b: Value) -> Value:
    if is_number(a, 0) or is_number(b, 1):
        return a
    return negate(a) if is_number(b, -1) else Call(ops.DIVIDE, (a, b))


def choose(condition: Value, a: Value, b: Value) -> Value:
    return 0.0 if is_number(a, 0) and is_number(b, 0) else Call(ops.WHERE, (condition, a, b))


def total(terms: Iterable[Value]) -> Value:
    result: Value = 0.0
    for term in terms:
        result = add(result, term)
    return result


def terms(tree: Value) -> list[tuple[Value, float]]:
    """The tree as a sum: each term with its sign."""
    found: list[tuple[Value, float]] = []
    pending = [(tree, 1.0)]
    while pending:
        node, sign = pending.pop()
        if isinstance(node, Call) and node.operation in (ops.ADD, ops.SUBTRACT, ops.NEGATE):
            *first, last = node.arguments
            pending.append((last, sign if node.operation is ops.ADD else -sign))
            pending.extend((item, sign) for item in first)
        elif not is_number(node, 0):
            found.append((node, sign))
    return found


def risky_arguments(tree: Value) -> list[Value]:
    """The arguments of roots, logarithms and the like, which are undefined for some values."""
    return [
        node.arguments[0]
        for node in nodes(tree)
        if isinstance(node, Call)
        and node.operation.undefined_in_places
        and not (isinstance(node.arguments[-1], float) and node.arguments[-1].is_integer())
    ]


def rate_of(unknown: Unknown, rates: dict[Unknown, Unknown]) -> Unknown:
    """The variable that stands for the derivative; it is added to `rates` if new."""
    if unknown not in rates:
        unit = f"({unknown.unit})/s" if unknown.unit else None  # der(x) == -x is fine in pure numbers
        rates[unknown] = Unknown(f"der({unknown.name})", unit, unknown.block, internal=True)
    return rates[unknown]


def differentiate(tree: Value, rates: dict[Unknown, Unknown]) -> Value:
    """The time derivative."""

    def leaf(node: Value) -> Value:
        if isinstance(node, Unknown):
            return rate_of(node, rates)
        return node.slope if isinstance(node, Table) else float(node is time)

    return fold(tree, leaf, _chain_rule)


def _chain_rule(call: Call, rates: list[Value]) -> Value:
    operation, arguments = call.operation, call.arguments
    if operation is ops.ADD:
        return add(*rates)
    if operation is ops.SUBTRACT:
        return subtract(*rates)
    if operation is ops.NEGATE:
        return negate(*rates)
    if operation is ops.MULTIPLY:
        return add(multiply(rates[0], arguments[1]), multiply(arguments[0], rates[1]))
    if operation is ops.DIVIDE:
        return divide(subtract(rates[0], multiply(call, rates[1])), arguments[1])
    if operation is ops.WHERE:
        return choose(arguments[0], rates[1], rates[2])
    return total(multiply(Call(_partial(operation, i), arguments), rate) for i, rate in enumerate(rates))


@cache
def _partial(operation: ops.Operation, index: int) -> ops.Operation:
    def symbolic(*arguments: Any) -> Any:
        assert operation.symbolic
        fresh = casadi.SX.sym("argument", len(arguments))
        slope = casadi.jacobian(operation.symbolic(*fresh.elements()), fresh[index])
        return casadi.substitute(casadi.densify(slope), fresh, casadi.vertcat(*arguments))

    return ops.Operation(f"slope_of_{operation.name}", "free", None, symbolic, operation.undefined_in_places)


def is_linear(flat: Flat) -> bool:
    """Whether equations and audited flows are all linear in time, tables and unknowns."""
    flows = [flow for ledger in flat.ledgers for flow in (ledger.through_ports, *ledger.supplied)]
    done: dict[Expression, int] = {}

    def of_leaf(node: Any) -> int:
        return int(isinstance(node, Expression) and not isinstance(node, Constant | Held | Switch))

    return all(fold(tree, of_leaf, _degree, done) <= 1 for tree in [e.residual for e in flat.equations] + flows)


def _degree(call: Call, parts: list[int]) -> int:
    """2 stands for anything that is not linear."""
    operation = call.operation
    if operation in (ops.ADD, ops.SUBTRACT, ops.NEGATE) or (operation is ops.WHERE and not parts[0]):
        return max(parts)
    if operation is ops.MULTIPLY or (operation is ops.DIVIDE and not parts[1]):
        return min(sum(parts), 2)
    return 2 * any(parts)


def kinks(*trees: Value) -> Iterator[tuple[Call, Value, Value]]:
    """The corners at which the solver should stop, each with the two values that meet there.

    They are those of a minimum, a maximum or a magnitude whose slope is in the trees, or that lie at a known time.
    """
    cornered = (ops.MINIMUM, ops.MAXIMUM, ops.ABS)
    slopes = {_partial(operation, index) for operation in cornered for index in (0, 1)}
    done: dict[Expression, int] = {}

    def of_leaf(node: Any) -> int:
        return 1 if node is time else 2 * isinstance(node, Unknown | Table)

    for node in nodes(*trees):
        if isinstance(node, Call) and (
            node.operation in slopes
            or (node.operation in cornered and max(fold(side, of_leaf, _degree, done) for side in node.arguments) == 1)
        ):
            yield node, node.arguments[0], (*node.arguments, 0.0)[1]


def solve_for(residual: Value, unknown: Unknown) -> Value | None:
    """The value of `unknown` that makes the residual zero, or None if it does not appear linearly."""
    parts = _factor_and_rest(residual, unknown)
    return None if parts is None or is_number(parts[0], 0) else divide(negate(parts[1]), parts[0])


def factor_of(derivative: Value, rate: Unknown) -> Value:
    """What multiplies one of the highest rates in a differentiated equation, which is linear in them."""
    parts = _factor_and_rest(derivative, rate)
    assert parts is not None
    return parts[0]


def _factor_and_rest(tree: Value, unknown: Unknown) -> tuple[Value, Value] | None:
    return fold(tree, lambda node: (1.0, 0.0) if node is unknown else (0.0, node), _split_linear)


def _split_linear(call: Call, parts: list[Any]) -> Any:
    """The call as (factor, rest) in `factor * unknown + rest`."""
    if any(part is None for part in parts):
        return None
    free = [is_number(factor, 0) for factor, _ in parts]
    operation = call.operation
    if all(free):
        return 0.0, with_arguments(call, [rest for _, rest in parts])
    linear = {ops.ADD: add, ops.SUBTRACT: subtract, ops.NEGATE: negate}.get(operation)
    if linear is not None:
        return tuple(linear(*side) for side in zip(*parts, strict=True))  # type: ignore[operator]
    if operation is ops.MULTIPLY and any(free):
        (_, scale), varying = parts if free[0] else parts[::-1]
        return tuple(multiply(scale, side) for side in varying)
    if operation is ops.DIVIDE and free[1]:
        return tuple(divide(side, parts[1][1]) for side in parts[0])
    if operation is ops.WHERE and free[0]:
        return tuple(choose(parts[0][1], a, b) for a, b in zip(parts[1], parts[2], strict=True))
    return None
