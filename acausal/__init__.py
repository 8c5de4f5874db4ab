"""Equation-based modelling: components joined through ports, flattened to a DAE and integrated by IDAS."""

from acausal.analysis.linearise import LinearModel, linearise
from acausal.compiler.values import to_si
from acausal.errors import ModelError, ModelWarning, SimulationError
from acausal.language.component import Component, System
from acausal.language.declarations import Discrete, Input, Option, Output, Parameter, Series, Variable
from acausal.language.expression import time
from acausal.language.port import Across, Port, Stream, Through
from acausal.language.statements import der, every, expect, inflow, require, stored, supplied, when
from acausal.model import Model, build, simulate, steady_state
from acausal.results.result import Result
from acausal.results.state import State

__all__ = [
    "Across", "Component", "Discrete", "Input", "LinearModel", "Model", "ModelError", "ModelWarning", "Option",
    "Output", "Parameter", "Port", "Result", "Series", "SimulationError", "State", "Stream", "System", "Through",
    "Variable", "build", "der", "every", "expect", "inflow", "linearise", "require", "simulate", "steady_state",
    "stored", "supplied", "time", "to_si", "when",
]  # fmt: skip
