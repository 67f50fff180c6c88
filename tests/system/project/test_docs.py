"""What the manual points at exists."""

import re

import pytest

from lab.switch import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_lists_every_page():
    assert {f"docs/{page.name}" for page in PAGES[1:]} <= set(
        re.findall(r"docs/[\w-]+\.md", PAGES[0].read_text()))


def test_each_fault_names_tests_that_exist():
    rows = re.findall(r"^\|.*\|.*\| (`.*`) \|$", (ROOT / "docs" / "faults.md").read_text(),
                      re.MULTILINE)
    unit_tests = "".join(path.read_text() for path in (ROOT / "tests" / "unit").glob("*.cc"))
    assert rows
    for name in re.findall(r"`([^`]+)`", " ".join(rows)):
        file, _, test = name.partition(": ")
        if test:
            [path] = (ROOT / "tests").glob(f"**/test_{file}.py")
            assert f"def test_{test}(" in path.read_text()
        else:
            assert f"({name.replace('.', ', ')})" in unit_tests
