"""Remove variables that equal another or its negative, as most port variables do."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from acausal.compiler.calculus import negate, rate_of, terms, total
from acausal.compiler.flat import Equation, Flat, Unknown
from acausal.language.expression import Expression, Value, substitute


class _SignedSets:
    """Union-find in which each member is plus or minus its root."""

    def __init__(self, preference: dict[Unknown, tuple[Any, ...]]) -> None:
        self.parent: dict[Unknown, tuple[Unknown, float]] = {}
        self._preference = preference

    def root(self, member: Unknown) -> tuple[Unknown, float]:
        trail = []
        while member in self.parent:
            trail.append(member)
            member = self.parent[member][0]
        sign = 1.0
        for step in reversed(trail):
            sign *= self.parent[step][1]
            self.parent[step] = member, sign
        return member, sign

    def join(self, a: Unknown, b: Unknown, sign: float) -> None:
        keep, drop = (a, b) if self._preference[a] < self._preference[b] else (b, a)
        self.parent[drop] = keep, sign


def remove_aliases(flat: Flat) -> Flat:
    # The name that survives is the one that the user would look for.
    preference = {
        u: (u not in flat.rates, u.internal, u.port is not None, not u.start_binds, u.start is None, position)
        for position, u in enumerate(flat.unknowns)
    }
    sets = _SignedSets(preference)
    sums = {number: parts for number, equation in enumerate(flat.equations) if (parts := _plain_sum(equation))}
    removed: set[int] = set()
    while True:
        before = len(removed)
        for number, parts in sums.items():
            pair = list(_collect(parts, sets).items()) if number not in removed else []
            if len(pair) == 2 and all(u in preference for u, _ in pair) and abs(pair[0][1]) == abs(pair[1][1]):
                sets.join(pair[0][0], pair[1][0], -pair[0][1] / pair[1][1])
                removed.add(number)
        if len(removed) == before:
            break

    aliases = {member: sets.root(member) for member in list(sets.parent)}
    rates = dict(flat.rates)
    for member, (root, sign) in list(aliases.items()):
        while member in rates:
            member, root = rates.pop(member), rate_of(root, rates)
            aliases[member] = sets.parent[member] = root, sign
    replacements = {member: root if sign > 0 else -root for member, (root, sign) in aliases.items()}
    done: dict[Expression, Value] = {}
    equations = [
        Equation(
            _sum_of(_collect(sums[number], sets)) if number in sums else substitute(residual, replacements, done),
            origin,
        )
        for number, (residual, origin) in enumerate(flat.equations)
        if number not in removed
    ]
    unknowns = [unknown for unknown in flat.unknowns if unknown not in aliases]
    return replace(flat, unknowns=unknowns, rates=rates, equations=equations, aliases=aliases)


def _plain_sum(equation: Equation) -> list[Any]:
    parts = terms(equation.residual)
    return parts if all(isinstance(term, Unknown) for term, _ in parts) else []


def _collect(parts: list[tuple[Unknown, float]], sets: _SignedSets) -> dict[Unknown, float]:
    """Like terms gathered, so that a flow which cancels round a loop does not seem to be determined there."""
    factors: dict[Unknown, float] = {}
    for unknown, factor in parts:
        root, sign = sets.root(unknown)
        factors[root] = factors.get(root, 0.0) + factor * sign
    return {root: factor for root, factor in factors.items() if factor}


def _sum_of(factors: dict[Unknown, float]) -> Value:
    return total(u if factor == 1 else negate(u) if factor == -1 else factor * u for u, factor in factors.items())
