import io
import zipfile
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.world.floor_plan import Place, Reflector
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, UNKNOWN
from gazeway.world.home_file import home_bytes, zipped
from gazeway.world.importing import import_floors
from gazeway.world.loading import load_map
from gazeway.world.readers.marks import read_marks
from gazeway.world.readers.options import ImportOptions
from gazeway.world.ros_export import ros_files, save_ros_map
from gazeway_server.database.map_rows import digest_of
from support.maps import DATA, needs_data
from support.plans import agents_picture, pixel

SCALE = {"length": (*pixel(0, 6), *pixel(9, 6), 9)}
WALLS = "# a room\n+0.0 +0.0 +4.5 +0.0\n4.5 0.0 4.5 3.0\n4.5 3.0 1.0 3.0 # and a door\n0.0 3.0 0.0 0.0\n"
ARIA = """2D-Map
NumLines: 4
Cairn: GoalWithHeading 1000 1500 90 "" ICON "By the window"
Cairn: ForbiddenArea 3000 1000 90 "" ICON "Stairs" 0 0 1000 400
LINES
0 0 4500 0
4500 0 4500 3000
4500 3000 0 3000
0 3000 0 0
DATA
"""
PLACES = "name,x,y,degrees,icon\nCafé,1.5,2.25,90,cup\nHall,-3.0,0.5,,\n"
FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n\r\n").encode(),
    "title": lambda text: f"Our home, 2nd floor\n{text}".encode(),
    "case": lambda text: text.replace("name,x", "Name,X").replace("LINES", "lines").replace("Cairn", "CAIRN").encode(),
    "tabs": lambda text: text.replace("," if "," in text else "0 ", "\t" if "," in text else "0\t").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace("0 ", "0;").replace(".", ",").encode(),
}


def imported(*files, **options):
    (plan,) = import_floors(files, ImportOptions(**options))
    return plan


def written(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def cells_at(plan, *spots):
    return [plan.grid.at(*spot) for spot in spots]


def test_an_agents_picture_has_floor_only_indoors(tmp_path):
    agents_picture().save(tmp_path / "plan.png")
    plan = imported(tmp_path / "plan.png", **SCALE)
    lounge, bath, wall, porch, caption = (3, 2), (7, 6.5), (6.05, 4), (3.4, 0.8), (5.5, 0.7)
    assert cells_at(plan, lounge, bath, wall, porch, caption) == [FREE, FREE, OCCUPIED, UNKNOWN, UNKNOWN]
    assert plan.square_metres(FREE) == pytest.approx(43.1, abs=0.5)


@pytest.mark.parametrize(
    "form", ["L.jpg", "RGB.bmp", "L.pgm", "1.pbm", "1.tif", "P.png", "RGBA.tiff", "I;16.png", "alpha.png", "exif.jpg"]
)
def test_every_form_of_a_picture_gives_the_same_grid(tmp_path, form):
    grey, mode, options = (
        agents_picture(in_colour=False).convert("L"),
        form.split(".")[0],
        {"quality": 92} if "jpg" in form else {},
    )
    grey.save(tmp_path / "plain.png")
    if mode == "exif":
        image, options["exif"] = grey.rotate(90, expand=True), Image.Exif()
        options["exif"][0x0112] = 6
    elif mode == "alpha":
        image = Image.merge("LA", [Image.new("L", grey.size), ImageOps.invert(grey)])
    else:
        image = Image.fromarray(np.array(grey).astype(np.uint16) * 257) if mode == "I;16" else grey.convert(mode)
    image.save(tmp_path / form, **options)
    assert np.array_equal(imported(tmp_path / form, **SCALE).cells, imported(tmp_path / "plain.png", **SCALE).cells)


def test_a_pdf_is_scaled_in_points(tmp_path):
    picture = agents_picture(in_colour=False).convert("1")
    Image.new("1", (99, 99), 1).save(tmp_path / "plan.pdf", save_all=True, append_images=[picture], resolution=72)
    assert imported(tmp_path / "plan.pdf", page=2, **SCALE).square_metres(FREE) == pytest.approx(43.1, abs=0.8)
    with pytest.raises(GazewayError, match="shows no walls"):
        imported(tmp_path / "plan.pdf", **SCALE)


def drawing(path, units=4, nesting=0):
    document = ezdxf.new(units=units)
    document.blocks.new("0").add_lwpolyline([(0, 0), (4500, 0), (4500, 3000), (0, 3000)], close=True)
    for depth in range(nesting):
        block = document.blocks.new(str(depth + 1))
        for _ in range(10):
            block.add_blockref(str(depth), (0, 0))
    document.modelspace().add_blockref(str(nesting), (1000, 0), {"layer": "Walls"})
    document.modelspace().add_circle((3000, 1500), 500, {"layer": "Doors"})
    document.saveas(path)
    return path


def test_a_dxf_drawing_has_units_and_layers(tmp_path):
    plan = imported(drawing(tmp_path / "home.dxf"))
    assert (
        cells_at(plan, (0.9, 1), (1.01, 1), (3.354, 1.854)) == [UNKNOWN, OCCUPIED, FREE] and "Doors" in plan.warnings[0]
    )
    assert imported(tmp_path / "home.dxf", layers=("walls", "DOORS")).grid.at(3.354, 1.854) == OCCUPIED
    assert imported(drawing(tmp_path / "home.dxf", 0), units="cm").square_metres(FREE) == pytest.approx(1350, abs=5)


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_text_reads_the_same_however_it_was_saved(tmp_path, form):
    assert imported(written(tmp_path / "a.txt", form(WALLS))).square_metres(FREE) == pytest.approx(13.3, abs=0.1)
    plan = imported(written(tmp_path / "a.map", form(ARIA)))
    assert plan.places == (Place("By the window", 1, 1.5, np.pi / 2),)
    assert cells_at(plan, (2.8, 1.5), (3.2, 1.5)) == [KEEP_OUT, FREE]
    places = read_marks(written(tmp_path / "a.csv", form(PLACES))).changes["places"]
    assert places == (Place("Café", 1.5, 2.25, np.pi / 2, "cup"), Place("Hall", -3, 0.5))
    reflectors = read_marks(written(tmp_path / "b.txt", form("# units: [mm]\n+15.0 +0.0 # origin\n-1420.0 +10610.0\n")))
    assert reflectors.changes == {"reflectors": (Reflector(0.015, 0), Reflector(-1.42, 10.61))}


def test_a_polygon_is_floor_and_those_within_it_are_solid(tmp_path):
    plan = imported(written(tmp_path / "a.txt", "0,0\n5,0\n5,4\n0,4\n0,0\n1,1\n2,1\n2,2\n1,2\n"))
    assert (plan.square_metres(FREE), len(plan.drawn_lines)) == (pytest.approx(19), 8)


@pytest.mark.parametrize("name", ["flat", "office-floor"])
def test_a_home_comes_back_unchanged(tmp_path, name):
    plan = load_map(name)
    data = home_bytes([plan, replace(plan, name="Upstairs", origin=Pose(1.0, 2.0, 0.3))])
    floors = import_floors([written(tmp_path / "home.gazeway", data)], ImportOptions())
    assert digest_of(floors[0]) == digest_of(plan) and home_bytes(floors) == data


def test_a_ros_map_keeps_its_zones_places_and_signals_beside_it(tmp_path, flat):
    flat = replace(flat, places=(Place("=1+1", 2.0, 2.0), Place("#2", 3.0, 2.0, 1.0, "bed")))
    save_ros_map(flat, tmp_path / "out.yaml")
    archive = written(tmp_path / "out.zip", zipped(ros_files(flat, "out")))
    for again in (load_map(tmp_path / "out.yaml"), imported(archive)):
        assert np.array_equal(again.grid.cells, flat.grid.cells)
        assert (again.places, again.reflectors) == (flat.places, flat.reflectors)
    assert "'=1+1" in (tmp_path / "out.places.csv").read_text()
    save_ros_map(office := load_map("office-floor"), tmp_path / "out.yaml")
    again = load_map(tmp_path / "out.yaml")
    assert (again.signals.addresses, again.reflectors) == (office.signals.addresses, office.reflectors)


def test_a_mask_may_have_a_frame_of_its_own(tmp_path):
    Image.new("L", (10, 5), 0).save(tmp_path / "mask.pgm")
    mask = written(tmp_path / "mask.yaml", "image: mask.pgm\nresolution: 0.1\norigin: [2, 1, 1.5708]")
    plan = imported(written(tmp_path / "room.txt", WALLS), mask)
    assert cells_at(plan, (1.55, 1.95), (1.95, 1.05), (2.05, 1.5), (1.7, 2.05)) == [KEEP_OUT, KEEP_OUT, FREE, FREE]


def bomb():
    with io.BytesIO() as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("map.pgm", b"")
            archive.filelist[0].file_size = 1 << 30
        return file.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.png", b"", "is empty"),
        ("a.png", b"%PDF-1.4", "not a PNG"),
        ("a.pgm", b"P5 2 2 255 abcd", "states no scale"),
        ("a.pgm", b"P5 9000 9000 255 ", "50 million pixels"),
        ("a.pdf", b"%PDF-1.4 and no more", "cut short"),
        ("a.docx", b"PK", "is not a map"),
        ("a.txt", WALLS + "1 2 3", "line 6 has 3 numbers"),
        ("a.txt", "n/a,0,1,1\n0,0,4,0", "line 1"),
        ("a.txt", "0 0 4 0", "no floor"),
        ("a.txt", "0 0 4000 3000", "check its units"),
        ("a.txt", "\n" * 600_000, "too many lines"),
        ("a.txt", "Dear all", "no rows of numbers"),
        ("a.map", ARIA[:-18], "cut short"),
        ("a.dxf", "  0\nSECTION\n  2\nENTITIES", "cut short"),
        ("a.dxf", "AC1032", "DWG"),
        ("a.gazeway", zipped({"home.json": b'{"format": 2}'}), "newer Gazeway"),
        ("a.gazeway", zipped({"home.json": b"{}"})[:-9], "cut short"),
        ("a.zip", bomb(), "too large"),
    ],
    ids=range(18),
)
def test_a_bad_file_names_its_fault(tmp_path, name, content, cause):
    with pytest.raises(GazewayError, match=cause):
        imported(written(tmp_path / name, content))


@pytest.mark.parametrize(("options", "cause"), [({"units": 0}, "states no units"), ({"nesting": 9}, "too many lines")])
def test_a_bad_drawing_names_its_fault(tmp_path, options, cause):
    with pytest.raises(GazewayError, match=cause):
        imported(drawing(tmp_path / "a.dxf", **options))


@needs_data
@pytest.mark.parametrize(
    ("name", "floor"), [("aria/AMROffice.map", 368), ("aria/office.map", 257), ("drawings/HIH_layout.png", 65)]
)
def test_public_drawings_give_their_floor_area(name, floor):
    assert imported(DATA / "maps" / name, resolution=0.02).square_metres(FREE) == pytest.approx(floor, rel=0.02)


def test_named_columns_may_come_in_any_order_and_names_must_be_legible(tmp_path):
    walls = written(tmp_path / "a.csv", "kind,x1,x2,y1,y2\nw,0,4,0,0\nw,4,4,0,3\nw,4,0,3,3\nw,0,0,3,0\n")
    assert imported(walls).square_metres(FREE) == pytest.approx(11.8, abs=0.1)
    assert read_marks(written(tmp_path / "b.csv", PLACES.encode("cp1252"))).places[0].name == "Café"
    with pytest.raises(GazewayError, match="save it as UTF-8"):
        read_marks(written(tmp_path / "b.csv", "name,x,y\nЗал,1,2".encode("cp1251")))  # noqa: RUF001


def _shadowed(image):
    light = np.linspace(1, 0.45, image.width)[:, None] * np.random.default_rng(0).uniform(
        0.96, 1, (image.height, image.width, 1)
    )
    return Image.fromarray((np.asarray(image) * light).astype(np.uint8))


def _framed(image):
    ImageDraw.Draw(image).rectangle([8, 8, image.width - 9, image.height - 9], outline="black", width=2)
    return image


def _with_a_pale_wall(image):
    ImageDraw.Draw(image).rectangle([*pixel(5, 4.4), *pixel(5.09, 1.9)], "#9dbbe0")
    return image


@pytest.mark.parametrize("change", [_shadowed, _framed, _with_a_pale_wall])
def test_a_shadow_a_frame_or_a_pale_wall_leaves_the_plan_as_it_is(tmp_path, change):
    agents_picture().save(tmp_path / "clean.png")
    change(agents_picture()).save(tmp_path / "changed.webp", lossless=True)
    clean, changed = (
        import_floors([tmp_path / name], ImportOptions(**SCALE))[0] for name in ("clean.png", "changed.webp")
    )
    assert np.count_nonzero((clean.cells == FREE) != (changed.cells == FREE)) * clean.resolution**2 < 0.1


def test_two_floors_in_one_archive_are_not_mixed(tmp_path):
    (tmp_path / "two.zip").write_bytes(zipped({"up/walls.txt": WALLS.encode(), "down/walls.txt": WALLS.encode()}))
    with pytest.raises(GazewayError, match="two files named walls"):
        import_floors([tmp_path / "two.zip"], ImportOptions())


def test_too_many_corners_are_refused_before_the_drawing_is_parsed(tmp_path):
    (tmp_path / "a.dxf").write_text("0\nSECTION\n100\nAcDbPolyline\n 90\n600000\nnot even DXF\n0\nEOF\n")
    with pytest.raises(GazewayError, match="limit"):
        import_floors([tmp_path / "a.dxf"], ImportOptions())
