"""Sort the equations into blocks that can be solved in turn, solve the linear single ones, and tear the loops."""

from __future__ import annotations

from collections import Counter, deque
from graphlib import TopologicalSorter
from typing import NamedTuple

from scipy.sparse import csgraph

from acausal.compiler.calculus import solve_for, terms
from acausal.compiler.diagnose import unbalanced
from acausal.compiler.flat import Equation, Flat, Origin, Unknown, unknowns_in
from acausal.compiler.graphs import adjacency, match
from acausal.language.expression import Value

LONGEST_CHAIN = 8
"""Substitutions in a row within a loop. Longer chains amplify rounding errors and fill in the Jacobian."""


class Assignment(NamedTuple):
    unknown: Unknown
    value: Value
    origin: Origin


class Loop(NamedTuple):
    """Equations that must be solved together: guess `torn`, compute `inner`, and drive `residuals` to zero."""

    equations: list[Equation]
    unknowns: list[Unknown]
    torn: list[Unknown]
    inner: list[Assignment]
    residuals: list[Equation]


def sort_equations(flat: Flat) -> list[Assignment | Loop]:
    unknowns = [u for u in dict.fromkeys([*flat.unknowns, *flat.rates.values()]) if u not in flat.rates]
    incidence = [[u for u in unknowns_in(equation.residual) if u not in flat.rates] for equation in flat.equations]
    row_of = match(incidence)
    if not len(row_of) == len(unknowns) == len(incidence):
        raise unbalanced(flat, incidence, unknowns)
    solves = {row: unknown for unknown, row in row_of.items()}
    steps: list[Assignment | Loop] = []
    for rows in _blocks([[row_of[unknown] for unknown in needed] for needed in incidence]):
        residual, origin = flat.equations[rows[0]]
        if len(rows) == 1 and (value := solve_for(residual, solves[rows[0]])) is not None:
            steps.append(Assignment(solves[rows[0]], value, origin))
        else:
            steps.append(_tear([flat.equations[row] for row in rows], [solves[row] for row in rows]))
    return steps


def _blocks(needs: list[list[int]]) -> list[list[int]]:
    """The strongly connected components, each after those that it needs."""
    if not needs:
        return []
    labels = csgraph.connected_components(adjacency(needs, len(needs)), connection="strong")[1].tolist()
    members: dict[int, list[int]] = {}
    order: TopologicalSorter[int] = TopologicalSorter()
    for row, label in enumerate(labels):
        members.setdefault(label, []).append(row)
        order.add(label, *(labels[other] for other in needs[row] if labels[other] != label))
    return [members[label] for label in order.static_order()]


def _isolated(equation: Equation) -> set[Unknown]:
    """The unknowns that stand as a term by themselves: solving for one divides by nothing that could be zero."""
    parts = [term for term, _ in terms(equation.residual)]
    alone = Counter(term for term in parts if isinstance(term, Unknown))
    elsewhere = unknowns_in(*(term for term in parts if not isinstance(term, Unknown)))
    return {unknown for unknown, count in alone.items() if count == 1}.difference(elsewhere)


def _tear(equations: list[Equation], unknowns: list[Unknown]) -> Loop:
    """Cellier's greedy rule: solve what has one unknown left, and guess a variable whenever nothing has."""
    appears_in: dict[Unknown, list[int]] = {unknown: [] for unknown in unknowns}
    holds = [[u for u in unknowns_in(equation.residual) if u in appears_in] for equation in equations]
    isolated = [_isolated(equation) for equation in equations]
    for row, held in enumerate(holds):
        for unknown in held:
            appears_in[unknown].append(row)

    def merit(unknown: Unknown) -> tuple[bool, int, int]:
        entangled = sum(unknown not in isolated[row] for row in appears_in[unknown])
        return bool(entangled) and unknown.start is not None, entangled, len(appears_in[unknown])

    loop = Loop(equations, unknowns, [], [], [])
    left = [len(held) for held in holds]
    used: set[int] = set()
    depth: dict[Unknown, int] = {}
    ready: deque[int] = deque()

    def settle(unknown: Unknown, at_depth: int) -> None:
        depth[unknown] = at_depth
        for row in appears_in[unknown]:
            left[row] -= 1
            if left[row] == 1:
                ready.append(row)

    for guess in sorted(unknowns, key=merit, reverse=True):
        if guess in depth:
            continue
        loop.torn.append(guess)
        settle(guess, 0)
        while ready:
            row = ready.popleft()
            last = next((unknown for unknown in holds[row] if unknown not in depth), None)
            chain = 1 + max(depth.get(unknown, 0) for unknown in holds[row])
            if last is not None and last in isolated[row] and chain <= LONGEST_CHAIN:
                value = solve_for(equations[row].residual, last)
                assert value is not None
                loop.inner.append(Assignment(last, value, equations[row].origin))
                used.add(row)
                settle(last, chain)
    loop.residuals.extend(equation for row, equation in enumerate(equations) if row not in used)
    return loop
