import re

from support.maps import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *(ROOT / "docs").glob("*.md")]


def test_each_hazard_names_tests_that_exist():
    tests = "".join(file.read_text() for file in (ROOT / "tests").rglob("test_*.py"))
    table = (ROOT / "docs/safety.md").read_text().split("## Hazards")[1].split("\n## ")[0]
    shown_by = [re.findall(r"`(\w+)`", row.split("|")[3]) for row in re.findall(r"^\| .*", table, re.MULTILINE)[1:]]
    assert len(shown_by) > 10 and all(shown_by)
    assert [name for names in shown_by for name in names if f"def test_{name}(" not in tests] == []


def test_every_link_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}

    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (page.name, file, anchor)
