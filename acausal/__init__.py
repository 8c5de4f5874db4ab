"""Equation-based modelling: components joined through ports, flattened to a DAE and integrated by IDAS."""

from acausal.errors import ModelError, ModelWarning, SimulationError
from acausal.language.component import Component, System
from acausal.language.declarations import Discrete, Input, Option, Output, Parameter, Series, Variable
from acausal.language.expression import time
from acausal.language.port import Across, Port, Stream, Through
from acausal.language.statements import der, every, expect, inflow, require, stored, supplied, when
