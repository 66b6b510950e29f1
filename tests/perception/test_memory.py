import numpy as np

from gazeway.perception.obstacle_memory import PERSON_ROOM, ObstacleMemory
from gazeway.perception.unmapped_echoes import LARGE, LEG


def test_a_leg_keeps_its_room_wherever_a_large_thing_stands():
    leg = np.array([[0.02, y, 0, LEG] for y in (0.0, 0.05, 0.1)])
    for x in np.arange(-5, 5, 0.04):
        wall = np.array([[x, y, 3, LARGE] for y in np.arange(-5, 5, 0.05) if np.hypot(x, y) > 0.5])
        memory, unmapped = ObstacleMemory(), np.vstack([leg, wall])
        for scan in range(15):
            memory.update(np.empty((0, 7)), unmapped, np.zeros(len(unmapped), bool), scan / 10)
        obstacles, *_ = memory.recall()
        assert obstacles[np.hypot(*obstacles[:, :2].T) < 0.3, 2].tolist() == [PERSON_ROOM] * 3
