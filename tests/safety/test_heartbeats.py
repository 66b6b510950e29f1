import pytest

from gazeway.safety.heartbeats import HeartbeatWatchdog


@pytest.mark.parametrize("any_client_will_do", [False, True])
def test_another_clients_heartbeat_counts_only_for_a_simulated_chair(any_client_will_do):
    watchdog = HeartbeatWatchdog(any_client_will_do)
    watchdog.advance(0.0)
    watchdog.hear("another tab")
    assert watchdog.has("rider") == any_client_will_do
