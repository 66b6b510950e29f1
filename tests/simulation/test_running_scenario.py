from gazeway.simulation.running_scenario import RunningScenario
from gazeway.simulation.scenario import Scenario

BOX = (1, 1, 2, 2)


def test_the_rest_keeps_what_lasts_and_what_is_to_come_and_drops_what_is_over():
    running = RunningScenario()
    first = Scenario(
        objects=[{"box": BOX}, {"box": BOX, "vanishes": 4}, {"box": BOX, "appears": 8, "vanishes": 9}],
        doors=[{"box": BOX, "opens": 7}, {"box": BOX, "opens": 5}],
        people=[{"path": [(0, 0)], "starts": 6}],
        kidnaps=[{"to": (1, 1, 0)}, {"time": 20, "to": (2, 2, 0)}],
        faults=[{"kind": "late_cycle"}, {"kind": "charger"}, {"kind": "bumper", "until": 1}],
        companions=[{"gap": 1}, {"side": "left"}],
    )
    running.add(first, 100)
    running.add(Scenario(rugs=[{"box": BOX}], kicks=[{"time": 4, "degrees": 5}], companions=[{"gap": 0.5}]), 102)
    assert running.rest(105) == Scenario(
        objects=[{"box": BOX}, {"box": BOX, "appears": 3, "vanishes": 4}],
        doors=[{"box": BOX, "opens": 2}],
        people=[{"path": [(0, 0)], "starts": 1}],
        kidnaps=[{"time": 15, "to": (2, 2, 0)}],
        faults=[{"kind": "charger"}],
        rugs=[{"box": BOX}],
        kicks=[{"time": 1, "degrees": 5}],
        companions=[{"gap": 0.5}, {"side": "left"}],
    )
