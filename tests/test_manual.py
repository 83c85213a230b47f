"""The manual's reference pages say what the code does, and its links lead somewhere."""

import re
import subprocess

import pytest
from machine import PROJECT, run

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").rglob("*.md"))]


def table_rows(page):
    """The rows that start with code, as lists of cells."""
    text = (PROJECT / "docs" / page).read_text()
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]]
            for line in text.splitlines() if line.startswith("| `")]


def test_counters():
    documented = [row[0].strip("`") for row in table_rows("counters.md")]
    assert documented == list(run("/bin/true", mem=4).counters)


def test_settings_and_their_defaults():
    documented = {key.strip("`"): default.strip("`")
                  for key, _, default, _ in table_rows("settings.md")}
    listed = run("/bin/cat", "/proc/bellows/settings", mem=4, settings={"check": "off"}).stdout
    actual = dict(line.split("=") for line in listed.decode().splitlines())
    assert actual == documented | {"console": "framed"}


def test_values_of_settings():
    named = {key.strip("`"): re.findall(r"`(\w+)`", values)
             for key, values, _, _ in table_rows("settings.md") if values.startswith("`")}
    script = "; ".join(f"set {key}=nonsense" for key in named)
    log = run("/bin/sh", "-c", script, mem=4).stderr
    refusals = re.findall(r"(\S+) cannot be 'nonsense'; its values are: (.*)", log)
    assert {key: values.split() for key, values in refusals} == named


def test_launcher_options():
    usage = subprocess.run([PROJECT / "tools/run", "--help"], capture_output=True, text=True,
                           check=True).stdout
    documented = {row[0].strip("`").split()[0] for row in table_rows("launcher.md")
                  if row[0].startswith("`--")}
    assert documented == set(re.findall(r"^  (--[a-z-]+)", usage, re.MULTILINE))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    for link in re.findall(r"\]\(([^):]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_readme_lists_every_page():
    readme = (PROJECT / "README.md").read_text()
    assert [page.name for page in (PROJECT / "docs").glob("*.md")
            if f"(docs/{page.name})" not in readme] == []
