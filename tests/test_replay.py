"""tools/run --record, with the file opened in Chromium and used as a person would use it."""

import json
import re
from itertools import combinations

import numpy as np
import pytest

from bellows import launcher, options
from bellows.outcome import Outcome
from bellows.tracing import log, replay, ring, snapshots
from bellows.tracing.names import Names
from bellows.tracing.ring import Kind
from browser import chromium
from hosts import needs_charts
from legend import USES, VISIONS, distance, hue_of
from machine import GUEST_PROGRAMS, command, run

pytestmark = needs_charts

MARKUP = "<img src=x>&'\"@"  # as long as a process's name can be
SETTINGS = {"preset": "classic", "cache.sizing": "fixed", "cache.anon_limit": "1M", "readahead": 8}


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """Page 0x40000000 is written, copied by a child, pushed out to swap, and read back."""
    file = tmp_path_factory.mktemp("replay") / "run.html"
    result = run(f"/{MARKUP}", "life", 1800, mem=4, put={GUEST_PROGRAMS / "traced": f"/{MARKUP}"},
                 settings=SETTINGS, instruction_ns=8, options=["--record", file])
    assert (result.status, result.stderr) == (0, "")
    return file, result


def show(browser, file, fragment=""):
    browser.open(file.as_uri() + fragment, height=1000)
    browser.evaluate("replay.then((shown) => { window.shown = shown; window.run = shown.run; })")


@pytest.fixture
def page(browser, recording):
    show(browser, recording[0])
    yield browser
    assert browser.complaints() == []
    assert [request["request"]["url"] for request in browser.seen("Network.requestWillBeSent")] == [
        recording[0].as_uri()]


def find(page, owner, where):
    page.evaluate(f"""byId("owner").value = [...byId("owner").options]
                        .find((option) => option.text === {json.dumps(owner)}).value;
                      byId("where").value = {json.dumps(where)}""")
    page.click("#picker button")
    return page.evaluate("[...byId('events').children].map((item) => item.lastChild.data)")


def uses(page):
    return {name: int(count.replace(",", "")) for name, count in page.evaluate(
        "[...byId('uses').children].map((it) => [it.childNodes[1].data, it.lastChild.innerText])")}


def test_every_move_that_the_kernel_counted_is_in_a_story(page, recording):
    counters = recording[1].counters
    kinds = [Kind[name] for name in page.evaluate(
        "run.pages.flatMap((page) => page.events.map((event) => event.kind))")]
    assert page.evaluate("[run.oneIn, run.dropped]") == [1, 0]
    assert page.text("#warnings") == ""
    for counter, *events in (("fault.zero_fills", Kind.ZERO_FILLED), ("fault.copies", Kind.COPIED),
                             ("cache.stores", Kind.COMPRESSED), ("cache.hits", Kind.HIT),
                             ("swap.pages_in", Kind.SWAP_READ, Kind.SWAP_AHEAD),
                             ("readahead.pages", Kind.FILE_AHEAD, Kind.SWAP_AHEAD),
                             ("lru.demotions", Kind.DEMOTED), ("lru.promotions", Kind.PROMOTED)):
        assert sum(map(kinds.count, events)) == counters[counter], counter
    assert kinds.count(Kind.WRITTEN) == counters["swap.pages_out"] + counters["file.pages_out"]


def test_a_page_tells_its_life(page):
    story = [line for line in find(page, f"{MARKUP} (pid 3)", "40000abc") if "moted" not in line]
    assert re.fullmatch(r"Filled with zeros, in frame \d+\nCompressed to \d+ bytes .*\n"
                        r"Sent to the laundry.*\nWritten to swap slot (\d+)\n"
                        r"Evicted: now only in swap slot \1\n"
                        r"Wanted, and read from swap slot \1 into frame \d+\nFreed",
                        "\n".join(story))
    assert page.text("#subject") == f"0x40000000 of {MARKUP} (pid 3)"
    assert find(page, f"{MARKUP} (pid 4)", "0x40000000")[0].startswith("Copied on write")
    assert "from its file" in find(page, f"/{MARKUP}", "0")[0]

    find(page, f"{MARKUP} (pid 3)", "50000000")
    assert "nearest" in page.text("#summary")
    find(page, f"{MARKUP} (pid 3)", "somewhere")
    assert "hex" in page.evaluate("byId('where').validationMessage")


def test_names_stay_text(page):
    assert page.evaluate("document.images.length") == 0
    assert "<img src=x>" in page.text("#command")
    assert f"{MARKUP} (3)" in page.text("#charts")
    assert f"{MARKUP} (pid 3)" in page.text("#processes")


def test_the_slider_replays_the_frames(page, recording):
    picture = "byId('map').toDataURL()"
    page.click("#slider", across=0.001)
    early, early_picture = uses(page), page.evaluate(picture)
    page.click("#slider", across=0.6)
    assert float(page.text("#clock").split()[0]) == pytest.approx(
        0.6 * page.evaluate("run.seconds"), rel=0.03)
    assert page.evaluate(picture) != early_picture
    assert early["cache"] == 0 and early["free"] > 500

    # The map and the counters left the kernel separately, and must agree at every moment.
    levels = page.evaluate("run.timeline.levels")
    assert max(levels["frames.cache"]) > 200
    moments = len(levels["frames.cache"])
    for moment in range(1, moments, 1 + moments // 10):
        page.evaluate(f"shown.show(run.times[{moment}])")
        now = uses(page)
        assert sum(now.values()) == recording[1].counters["frames.total"]
        assert (now["cache"], now["free"]) == (levels["frames.cache"][moment],
                                               levels["frames.free"][moment])


def test_clicking_a_frame_follows_its_page(page):
    frame, name, across, down = page.evaluate("""(() => {
        const { map } = shown;
        const [frame, page] = [...shown.story.pagesInFrames(map.time)]
            .find(([, page]) => page !== shown.story.page && page.sort === "private");
        const [x, y] = map.corner(frame).map((edge) => edge + map.cell / 2);
        return [frame, pageName(page), x / map.canvas.width, y / map.canvas.height]; })()""")
    page.click("#map", across, down)
    assert page.text("#hover") == f"frame {frame}: {name}"
    assert page.text("#subject") == name
    assert f"frame {frame}" in page.text("#events")


def test_the_keyboard_reaches_any_frame(page):
    frame = page.evaluate("Math.max(...shown.story.pagesInFrames(shown.map.time).keys())")
    page.evaluate(f"byId('map').focus(); shown.map.point({frame} - shown.map.columns + 1)")
    for key in "ArrowDown", "ArrowLeft", "Enter":
        page.press(key)
    assert page.text("#hover") == f"frame {frame}: {page.text('#subject')}"


def test_the_legend_is_the_monitors_and_needs_no_sense_of_colour(page):
    legend = page.evaluate("""[...byId("uses").children].map(({ childNodes: [swatch, name] }) =>
        [name.data, swatch.textContent, getComputedStyle(swatch).backgroundColor])""")
    colours = {name: list(map(int, re.findall(r"\d+", rgb))) for name, _, rgb in legend}
    assert {name: (letter, hue_of(colours[name])) for name, letter, _ in legend} == USES
    for vision, (_, least) in VISIONS.items():
        for one, other in combinations(colours, 2):
            assert distance(colours[one], colours[other], vision) > least, (vision, one, other)


def test_stalls_are_shown_if_the_kernel_counts_them(page, recording):
    counted = "stall.some_us" in recording[1].counters
    assert ("Stalled for memory" in page.text("#charts")) == counted
    assert ("seconds stalled" in page.text("#totals")) == counted
    assert page.evaluate("""delete run.timeline.growth["stall.some_us"];
        machineCharts(run).map((chart) => chart.id)""") == ["memory", "cache", "hits", "disk"]


def test_charts_seek_and_zoom_together_and_play_reaches_the_end(page):
    ranges = "shown.plots.plots.map((plot) => plot.graph.xAxisRange())"
    seconds = page.evaluate("run.seconds")
    plots = page.evaluate("document.querySelectorAll('.plot').length")
    page.click(".plot", across=0.9)
    assert 0.85 < page.evaluate("shown.time") / seconds < 0.95
    page.drag(page.point(".plot", 0.4), page.point(".plot", 0.6))
    first, *others = page.evaluate(ranges)
    assert 0 < first[0] < first[1] < seconds and others == [first] * (plots - 1)
    page.click(".plot", clicks=2)
    assert page.evaluate(ranges) == [[0, seconds]] * plots

    page.evaluate("shown.show(run.seconds * 0.98)")
    page.click("#play")
    page.evaluate("(async () => { while (shown.animation) "
                  "await new Promise(requestAnimationFrame); })()")
    assert (page.text("#clock"), page.text("#play")) == (f"{seconds:.3f} s", "Play")


def test_another_version_is_refused(browser, recording, tmp_path):
    file = tmp_path / "future.html"
    file.write_text(recording[0].read_text().replace('{"version": 1,', '{"version": 2,'))
    browser.open(file.as_uri())
    browser.evaluate("replay.catch(() => 0)")
    assert "version 2" in browser.text("#warnings")


def test_dropped_events_are_reported(browser, tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(ring, "CAPACITY", 1000)
    monkeypatch.setattr(ring, "DRAIN_SECONDS", 1000)
    file = tmp_path / "run.html"
    words = command("/tests/traced", "life", 1000, mem=8, options=["--record", file])
    assert launcher.launch(options.parse(words[1:])) == 0
    dropped = int(re.search(r"(\d+) events were dropped", capfd.readouterr().err)[1])
    assert dropped > 1000
    show(browser, file)
    assert f"{dropped:,} events were dropped" in browser.text("#warnings")
    assert browser.complaints() == []


def test_a_replay_begins_at_the_last_whole_snapshot_before_the_program(tmp_path):
    """The ring fills up in the third snapshot, which loses its last frames."""
    whole = [Kind.COUNTERS, Kind.FRAMES, Kind.FRAMES]
    records = np.zeros(8, log.RECORD)
    records["kind"] = whole + whole + whole[:2]
    records["microseconds"] = [10, 10, 10, 20, 20, 20, 30, 30]
    records["words"][:, 1] = 2 * snapshots.FRAMES_PER_RECORD
    records.tofile(tmp_path / "log")
    with open(tmp_path / "log", "rb") as file:
        found = snapshots.read_snapshots(log.Log(file), ["clock.microseconds"], start=40)
    assert [snapshot.microseconds for snapshot in found] == [20]


def test_a_minute_of_noise_stays_under_5_mb(browser, tmp_path):
    """Worse than any real run, since nothing in it compresses.  Its clock wraps half-way."""
    moments, frames, events = 600, 7680, 1500
    counters = [*snapshots.LEVELS, *snapshots.EVENTS, "clock.microseconds"]
    noise = np.random.default_rng(1)
    kinds = [Kind.COUNTERS] * len(counters) + [Kind.FRAMES] * (frames // 24) + [0] * events
    records = np.zeros((moments, len(kinds)), log.RECORD)
    records["kind"] = kinds
    records["kind"][:, -events:] = noise.integers(Kind.FREED, size=(moments, events))
    records["words"] = noise.integers(frames, size=(*records.shape, 6))
    records["words"][:, len(counters):-events] = noise.integers(
        1 << 32, size=(moments, frames // 24, 6)) & 0x53535353
    records["detail"][:, :len(counters)] = range(len(counters))
    records["words"][:, :len(counters), 1] = frames
    start = ring.CLOCK_WRAP - 30_000_000
    clock = np.linspace(start, start + 60_000_000, records.size).astype(np.int64)
    records["microseconds"] = clock.reshape(records.shape) % ring.CLOCK_WRAP
    noisy = ring.Ring(ring.Want.PAGES)
    records.tofile(noisy.log)

    file = tmp_path / "noise.html"
    outcome = Outcome(0, started=dict.fromkeys(counters, start))
    replay.write_replay(file, noisy, Names(), outcome, "</script><!--", [])
    assert 3_000_000 < file.stat().st_size < 5_000_000
    show(browser, file, "#t=45")
    assert browser.text("#clock") == "45.000 s"
    assert browser.text("#command") == "</script><!--"
    assert browser.evaluate("run.seconds") == 60
    assert re.search(r"900,000 times.* one page in \d", browser.text("#sample"))
    assert "before the program had finished" in browser.text("#warnings")
