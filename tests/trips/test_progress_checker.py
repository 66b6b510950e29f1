from gazeway.trips.progress_checker import ProgressChecker


def test_a_much_longer_route_is_given_its_own_time_but_not_for_ever():
    checker = ProgressChecker()
    for _ in range(3):
        checker.update(0.0, None, 10.0)
        assert checker.restart_for(200.0)
        for cycle in range(3000):
            checker.update(0.0, None, 200 - 0.05 * cycle)
        assert checker.verdict is None
    checker.update(0.0, None, 10.0)
    assert not checker.restart_for(200.0)
