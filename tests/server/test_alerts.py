import time
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from gazeway_server.access.credentials import CredentialStore
from gazeway_server.access.identity import Identity, Role
from gazeway_server.database.migrate import database_url
from gazeway_server.database.models import ValueRow
from gazeway_server.database.store import Store
from gazeway_server.database.write_queue import WriteQueue
from gazeway_server.rider.rider_state import RiderState
from gazeway_server.supervision.alert_rules import AlertRules
from gazeway_server.supervision.alerts import Alerts
from gazeway_server.supervision.viewers import Viewers


@pytest.fixture
def writer(tmp_path):
    with closing(Store(database_url(tmp_path))) as store, closing(WriteQueue(store)) as writer:
        yield writer


def ago(**span):
    return datetime.now(UTC) - timedelta(**span)


def test_a_call_without_its_alert_sounds_at_the_start_and_an_unanswered_rider_can_call_again(writer):
    writer.store.keep(ValueRow(name="help_call", value={"called_at": ago(seconds=11).isoformat()}))
    rider = RiderState(writer, alerts := Alerts(writer))
    (alert,) = alerts.due
    posting_began = datetime.now(UTC)
    rider.call_help()
    rider.call_help()
    alerts.note_delivery(alert, posting_began)
    assert (alert.times, alerts.due) == (2, [alert])
    alert.raised_at = ago(minutes=9)
    for minutes, due in ((1, []), (3, [alert])):
        alerts.note_delivery(alert, ago(minutes=minutes))
        assert alerts.due == due


def test_a_fault_that_recurs_is_sent_again_after_a_quiet_time(writer):
    alerts = Alerts(writer)
    for causes in ({"bumper": "a"}, {"bumper": "a"}, {}, {"bumper": "a"}):
        alerts.set_active_causes(causes)
    (alert,) = alerts.open
    for minutes, due in ((4, []), (6, [alert]), (0, [])):
        alerts.note_delivery(alert, ago(minutes=minutes))
        assert (alert.times, alerts.due) == (2, due)


def test_a_tablet_that_stays_away_is_an_alert(writer, monkeypatch):
    rules = AlertRules(alerts := Alerts(writer), viewers := Viewers(), is_real=False)
    with viewers.streaming(Identity("Tablet", Role.RIDER, "id"), "rider"):
        later = time.monotonic() + 61
    rules.check(None, True, None)
    assert not alerts.open
    monkeypatch.setattr(time, "monotonic", lambda: later)
    rules.check(None, True, None)
    assert [alert.code for alert in alerts.open] == ["screen_gone"]


def test_a_session_ends_only_when_unused_and_a_removed_supervisors_code_is_void(writer):
    credentials = CredentialStore(writer)
    secret, code = (
        credentials.begin_session(bob := credentials.save_account("Bob", Role.SUPERVISOR, "")),
        credentials.offer_pairing("a"),
    )
    (session,) = credentials.tokens.values()
    session.created_at = ago(days=29)
    assert credentials.identify(secret) and session.created_at > ago(days=1)
    session.created_at = ago(days=31)
    assert credentials.identify(secret) is None
    credentials.remove_account(bob)
    assert credentials.pair(code) is None
