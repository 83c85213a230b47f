"""tools/measure: what it counts, and how it rewrites its page."""

import re
import subprocess

import pytest

from bellows.host import PROJECT, Failure
from bellows.measure import main, policies
from bellows.measure.experiments import LOADS, Experiment
from bellows.measure.report import publish


def test_an_experiment_replaces_its_own_part_of_the_page(tmp_path, monkeypatch):
    monkeypatch.setitem(LOADS, "small", "load --size 8M --touches 1000")
    rivals = {"plain": "cache=off", "cached": "preset=classic cache.sizing=fixed"}
    before = "Before.\n<!-- measure trial -->\n"
    after = "<!-- end -->\n<!-- measure other -->\nKept.\n<!-- end -->\n"
    page = tmp_path / "page.md"
    page.write_text(f"{before}Stale.\n{after}")
    publish(page, "trial", policies.measure(Experiment("trial", rivals, ["small"]), [], jobs=1))

    text = page.read_text()
    assert text.startswith(before) and text.endswith(after) and "Stale" not in text
    faults, requests = map(int, re.search(r"\| plain \| (\d+) / (\d+) \|", text).groups())
    assert 100 < faults < requests  # each is a read, and there are writes too
    faults, requests = map(int, re.search(r"\| cached \| (\d+) / \*\*(\d+)\*\* \|", text).groups())
    assert faults > 100 > requests
    assert (tmp_path / re.search(r"\]\((.*)\)", text)[1]).read_bytes().startswith(b"\x89PNG")


def test_a_load_that_fails_in_the_background_is_no_measurement():
    with pytest.raises(Failure, match="/absent"):
        policies.count("load --read /absent & wait; true", "cache=off", [])


def test_the_manual_has_every_part_and_its_plots():
    text = (PROJECT / "docs/rivals.md").read_text()
    assert sorted(re.findall(r"<!-- measure (\w+) -->\n\n\|", text)) == sorted(main.PARTS)
    assert sorted(re.findall(r"!\[\w+\]\(rivals/(.*)\)", text)) == sorted(
        file.name for file in (PROJECT / "docs/rivals").iterdir())


@pytest.mark.parametrize("part, status, words", [
    ("codex", 2, "there is no part 'codex'; the parts are: codecs"),
    ("codecs", 1, "the page has no '<!-- measure codecs -->'")])
def test_bad_input(tmp_path, part, status, words):
    page = tmp_path / "page.md"
    page.write_text("Precious.\n")
    done = subprocess.run([PROJECT / "tools/measure", "--page", page, part], capture_output=True,
                          text=True)
    assert done.returncode == status and words in done.stderr
    assert page.read_text() == "Precious.\n"
