"""Studies of the electric machine. Each takes a machine and returns a MachineStudy."""

from systems.studies.machine.concepts import cooling_concepts
from systems.studies.machine.duties import accelerations, constant_torque, highway, wltc
from systems.studies.machine.outcome import MachineStudy
from systems.studies.machine.preheating import loss_mode
from systems.studies.machine.sensitivity import sensitivity

__all__ = [
    "MachineStudy", "accelerations", "constant_torque", "cooling_concepts", "highway", "loss_mode", "sensitivity",
    "wltc",
]  # fmt: skip
