import subprocess
import sys

from support.maps import ROOT

PRINT_KERNELS_LOADED_AFTER_WARM_UP = """
import sys
from gazeway.profile.chair import Chair
from gazeway.geometry import Pose
from gazeway.simulation.warm_up import warm_up_kernels
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Scenario
from gazeway.trips.orders import Attend, Go
from gazeway.world.loading import load_map

def loaded():
    modules = [module for name, module in sys.modules.items() if name.startswith("gazeway.")]
    kernels = [one for module in modules for one in vars(module).values() if hasattr(one, "py_func")]
    return {(one.py_func.__qualname__, str(types)) for one in kernels for types in one.signatures}

warm_up_kernels(Chair())
before, flat = loaded(), load_map("flat")
scenario = Scenario(
    companions=[{"side": "left"}],
    overhangs=[{"box": (0.6, -0.15, 0.67, -0.07)}],
    people=[{"path": [(4.3, 3)], "trousers": "black"}, {"path": [(1.5, 3), (4.5, 1.5)], "starts": 6}],
)
ride = start_ride(flat, Chair(), Pose(*flat.places[0].goal), known_start=True, scenario=scenario)
ride.run(0.5), ride.step(Go("trip", flat.places[1].goal)), ride.run(25)
ride = start_ride(flat, Chair(), Pose(*flat.places[0].goal))
for _ in range(40):
    ride.step(Attend(1, 0.5))
print(*sorted(loaded() - before), sep="\\n", end="")
"""


def test_no_kernel_is_first_loaded_under_a_moving_chair():
    result = subprocess.run(
        [sys.executable, "-c", PRINT_KERNELS_LOADED_AFTER_WARM_UP],
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=False,
    )
    assert (result.stdout, result.stderr) == ("", "")
