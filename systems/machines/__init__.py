"""Electric machines from presets and users' files: their continuous rating, runs, and their place in a vehicle."""

from systems.machines.bench import Bench
from systems.machines.conditions import Conditions, LossModePlan
from systems.machines.design import CONCEPTS, Design, load_machine
from systems.machines.in_vehicle import fit_machines, machine_block
from systems.machines.maps import MapFile, read_loss_map
from systems.machines.profile import Profile, load_profile
from systems.machines.rating import Rating, envelope
from systems.machines.runs import MachineRun, run_machine

__all__ = [
    "CONCEPTS", "Bench", "Conditions", "Design", "LossModePlan", "MachineRun", "MapFile", "Profile", "Rating",
    "envelope", "fit_machines", "load_machine", "load_profile", "machine_block", "read_loss_map", "run_machine",
]  # fmt: skip
