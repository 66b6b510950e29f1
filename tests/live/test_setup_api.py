import numpy as np
import pytest

from gazeway.world.loading import load_map
from support.command import gazeway

ROOM = "0 0\n5 0\n5 3\n3 3\n3 4.5\n0 4.5\n"


def upload(server, *files, **options):
    return server.api.post("/maps", files=[("files", file) for file in files], data=options)


def test_floors_and_versions_outlast_a_restart_and_never_change_under_a_trip(serve, tmp_path):
    with serve(tmp_path, time_scale=1) as server:
        (upstairs,) = upload(server, ("room.txt", ROOM), ("places.csv", "name;x;y\nBed;1,5;2"), name="Upstairs").json()
        assert upload(server, ("room.txt", ROOM.replace("5 ", "6 ")), name="Upstairs").json()[0]["name"] == "Upstairs 2"
        assert server.api.delete("/maps/3").status_code == 204
        edit = {"strokes": [{"paint": "wall", "width": 0.3, "points": [[4.8, 0.2]]}]}
        second = server.api.post(f"/maps/{upstairs['id']}/versions", json=edit).json()
        assert server.api.post(f"/maps/{upstairs['id']}/versions", json=edit).json()["reason"] == "edited_meanwhile"
        with server.heartbeats():
            trip = server.start_trip(place="Study")
            assert server.api.post(f"/maps/{second['id']}/use").json()["reason"] == "not_at_rest"
            assert server.api.post("/drive", json={"ahead": 1}).json()["reason"] == "on_a_trip"
            server.api.post("/stop")
        server.wait_until_ready()
        server.api.post("/simulation", json={"objects": [{"at": [0.3, 0.3]}]}).raise_for_status()
        assert server.api.post(f"/maps/{second['id']}/use").status_code == 204
        assert len(server.api.get("/frame").json()["world"]["objects"]) == 1
        assert server.api.get(f"/trips/{trip}").json()["map_id"] == 1 and not server.state()["can_resume"]
        assert server.api.delete("/maps/1").json()["reason"] == "floor_needed"
        home = server.api.get("/home").content
    with serve(tmp_path) as server:
        assert server.wait_until_ready()["map_id"] == second["id"]
        assert [floor["id"] for floor in upload(server, ("home.gazeway", home)).json()] == [second["id"], 1]
    assert gazeway("map", "export", "--data-dir", tmp_path, "--out", tmp_path / "home.gazeway").returncode == 0
    assert (tmp_path / "home.gazeway").read_bytes() == home


def test_a_bad_upload_stores_nothing_and_reads_no_other_file(serve, tmp_path):
    (tmp_path / "walls.txt").write_text(ROOM)
    assert gazeway("map", "import", "walls.txt", "--out", "secret.yaml", cwd=tmp_path).returncode == 0
    assert np.array_equal(load_map(tmp_path / "secret.yaml").cells, load_map(tmp_path / "walls.txt").cells)
    description = (tmp_path / "secret.yaml").read_text()
    with serve(tmp_path) as server:
        for image in (tmp_path / "secret.pgm", f"../..{tmp_path}/secret.pgm"):
            refusal = upload(server, ("../../map.yaml", description.replace("secret.pgm", str(image)))).json()
            assert refusal["message"].startswith("map.yaml names the picture secret.pgm, which does not exist")
        picture = ("secret.pgm", (tmp_path / "secret.pgm").read_bytes())
        assert upload(server, picture).json()["reason"] == "no_scale"
        assert "length" in upload(server, picture, length="1,2,3").json()["message"]
        assert len(server.api.get("/maps").json()) == 1
        (floor,) = upload(server, picture, ("map.yaml", description)).json()
        assert floor["floor_m2"] == pytest.approx(19.5)
        assert "19 of 20" in server.api.post(f"/maps/{floor['id']}/check").json()["summary"]
