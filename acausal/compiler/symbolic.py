"""Evaluate expression trees on CasADi symbols, and sample their Jacobians near the start values."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import casadi
import numpy as np
from scipy import sparse

from acausal.compiler.flat import Column, Constant, Equation, Flat, Held, Switch, Table, Unknown
from acausal.errors import ModelError
from acausal.language.expression import Call, Expression, Symbol, Value, fold, nodes


class Evaluator:
    """Callable on a tree, once `values` holds a CasADi expression for each of its symbols."""

    def __init__(self, values: dict[Any, Any]) -> None:
        self.values = values
        self._done: dict[Expression, Any] = {}
        self._computed: dict[tuple[Any, ...], tuple[Any, list[Any]]] = {}

    def __call__(self, tree: Value) -> Any:
        return fold(tree, self._leaf, self._once, self._done)

    def _once(self, call: Call, arguments: list[Any]) -> Any:
        """What several blocks compute alike is shared. CasADi 3.8.2's own `cse` can change values."""
        key = (call.operation, *[(item,) if type(item) is float else id(item) for item in arguments])
        if key not in self._computed:
            self._computed[key] = _apply(call, arguments), arguments  # kept alive, so that their ids stay theirs
        return self._computed[key][0]

    def column(self, trees: Iterable[Value]) -> casadi.SX:
        return column([self(tree) for tree in trees])

    def _leaf(self, node: Any) -> Any:
        if isinstance(node, Column):
            raise ModelError(f"{node.name} is a Series, which only time_table() can read.")
        return self.values[node] if isinstance(node, Symbol) else node


def _apply(call: Call, arguments: list[Any]) -> Any:
    assert call.operation.symbolic
    if all(isinstance(item, float) for item in arguments):
        arguments = [casadi.SX(item) for item in arguments]  # Python would raise on 1 / 0
    return call.operation.symbolic(*arguments)


def column(items: Sequence[Any]) -> casadi.SX:
    return casadi.densify(casadi.vertcat(casadi.SX(0, 1), *items))


def symbols_for(quantities: Sequence[Any], values: dict[Any, Any]) -> casadi.SX:
    """A vector of new symbols, one for each quantity, entered in `values`."""
    vector = casadi.SX.sym("v", len(quantities))
    values.update(zip(quantities, casadi.vertsplit(vector) if quantities else (), strict=True))
    return vector


class Probe:
    """Jacobians at points near the start values, for the choices and checks that structure alone cannot make."""

    def __init__(self, flat: Flat) -> None:
        self._flat = flat

    @cached_property
    def _near(self) -> dict[Any, float]:
        known: dict[Any, float] = {}

        def number(tree: Any) -> float:
            return float(fold(tree, lambda node: known.get(node, 0.0) if isinstance(node, Symbol) else node, _apply))

        for constant in self._flat.constants:
            known[constant] = 1.0 if constant.value is None else number(constant.value)
        own: list[Unknown | Held] = [*self._flat.unknowns, *self._flat.discretes]
        starts = [(u, 1.0, u.start) for u in own]
        starts += [(root, sign, u.start) for u, (root, sign) in self._flat.aliases.items()]
        for quantity, sign, start in reversed(starts):
            if start is not None:
                known[quantity] = sign * number(start)
        return known

    def jacobians(self, equations: list[Equation], unknowns: list[Unknown], count: int) -> list[sparse.csr_array]:
        """At `count` points: the first close to the start, the others further off and with other switches closed."""
        residuals = [equation.residual for equation in equations]
        others = [node for node in nodes(*residuals) if isinstance(node, Symbol)]
        symbols = list(dict.fromkeys([*unknowns, *others]))
        evaluate = Evaluator({})
        vector = symbols_for(symbols, evaluate.values)
        jacobian = casadi.Function(
            "probe", [vector], [casadi.jacobian(evaluate.column(residuals), vector[: len(unknowns)])]
        )
        random = np.random.default_rng(0)
        points = (
            [self._value(symbol, attempt, random.uniform(0.5, 1)) for symbol in symbols] for attempt in range(count)
        )
        return [sparse.csr_array(jacobian(point).sparse()) for point in points]

    def _value(self, symbol: Symbol, attempt: int, chance: float) -> float:
        near = self._near.get(symbol, 0.0)
        if isinstance(symbol, Constant):
            return near
        if isinstance(symbol, Switch | Held):
            return (near, float(not near), float(chance > 0.75))[min(attempt, 2)]
        if isinstance(symbol, Table):
            return 293.15 if symbol.unit == "K" else chance
        return near + chance * (0.1 if attempt else 1e-3) * (0.1 * abs(near) or 1.0)
