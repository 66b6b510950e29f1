import os
import time

from gazeway.flight.retention import RecordingFolder


def test_size_and_age_are_capped_and_idle_files_go_first(tmp_path):
    ages = {"1.000Z": 5000, "2.000Z": 40, "3.000Z": 30, "4.000Z.still": 20, "5.000Z": 10}
    for name, age in ages.items():
        (path := tmp_path / f"20260101T00000{name}.mcap").write_bytes(bytes(100))
        os.utime(path, (time.time() - age,) * 2)
    (tmp_path / "kept by someone.mcap").write_bytes(bytes(999))
    RecordingFolder(tmp_path, 1000, 1000).make_room(0)
    assert [file.name[14] for file in RecordingFolder(tmp_path, 0, 0).files()] == list("2345")
    RecordingFolder(tmp_path, 300, 1000).make_room(100)
    assert sorted(path.name[14] for path in tmp_path.glob("2*")) == list("35") and len(list(tmp_path.iterdir())) == 3
