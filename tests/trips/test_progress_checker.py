from types import SimpleNamespace

from gazeway.trips.progress_checker import ProgressChecker


def test_a_much_longer_route_is_given_its_own_time_but_not_for_ever():
    checker, situation = ProgressChecker(), SimpleNamespace(now=0.0)
    for _ in range(3):
        checker.spend(situation, None, 10.0)
        assert checker.begins_anew(200.0)
        for cycle in range(3000):
            checker.spend(situation, None, 200 - 0.05 * cycle)
        assert checker.verdict is None
    checker.spend(situation, None, 10.0)
    assert not checker.begins_anew(200.0)
