import json
import re
import time
from contextlib import closing

import pytest

from gazeway.errors import GazewayError
from gazeway_server.bridges.markers import split_marker
from gazeway_server.database.migrate import database_url
from gazeway_server.database.store import Store
from gazeway_server.database.write_queue import WriteQueue
from gazeway_server.rider.rider_state import RiderState
from gazeway_server.rider.words import Translations
from gazeway_server.supervision.alerts import Alerts
from support.maps import ROOT


def test_a_setting_on_trial_undoes_itself(tmp_path, monkeypatch):
    with closing(Store(database_url(tmp_path))) as store, closing(WriteQueue(store)) as writer:
        rider, later = RiderState(writer, Alerts(writer)), time.monotonic() + 31
        rider.try_settings(input="one_switch")
        rider.save_settings(speed=0.6)
        assert rider.settings.input == "one_switch"
        monkeypatch.setattr(time, "monotonic", lambda: later)
        assert (rider.settings.input, rider.settings.speed) == ("mouse_dwell", 0.6)


def test_every_phrase_that_the_page_asks_for_exists():
    scripts = "".join(file.read_text() for file in (ROOT / "web/static/js/rider").glob("*.js"))
    keys = set(re.findall(r'say\("(\w+)"', scripts))
    assert len(keys) > 5
    assert keys <= Translations().all.keys()


def test_a_translation_may_be_partial_and_covers_events(tmp_path):
    (tmp_path / "de.json").write_text(json.dumps({"going_to": "Fahrt: $name", "event.stopped": "Gestoppt."}), "utf-16")
    words = Translations(tmp_path / "de.json")
    assert [words("going_to", name="$Küche"), words("event.stopped"), words("go")] == [
        "Fahrt: $Küche",
        "Gestoppt.",
        "Go",
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "not valid JSON"),
        ('{"go": "Вперёд"}', "save it as UTF-8"),
        ("[]", "one JSON object"),
        ('{"og": "a"}', "no phrase named"),
        ('{"go": ""}', "not empty"),
        ('{"going_to": "$nme"}', "nme"),
    ],
)
def test_a_bad_translation_names_the_cause(tmp_path, text, cause):
    (tmp_path / "a.json").write_text(text, "cp1251")
    with pytest.raises(GazewayError, match=cause):
        Translations(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("marker", "meaning"),
    [
        ("Go back 0,9", ("go back", 0.9)),
        ("go\t0.85", ("go", 0.85)),
        ("go", ("go", 1)),
        ("gone", (None, None)),
        ("go 93", ("go", None)),
        ("stop 93%", ("stop", 1)),
        ("STOP,0.1", ("stop", 0.1)),
    ],
)
def test_a_marker_splits_into_its_command_and_confidence(marker, meaning):
    assert split_marker(marker, {"go": "go", "go back": "go_back", "stop": "stop"}) == meaning
