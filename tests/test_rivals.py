"""Each alternative runs a load that checks itself, and the counters show what its name says."""

import json

import pytest

from machine import run
from steps import FIXED, PAGE, PLAIN, STRAY, play

KIB = 1024


def faults(grown):
    return grown["fault.minor"] + grown["fault.major"]


def test_each_codec_gives_the_size_that_it_gives_alone():
    """The kernel's mean size of a heap-like page is that which /bin/codecs finds for the name."""
    alone = {row["codec"]: row["bytes"] / row["pages"] for row in map(
        json.loads, run("/bin/codecs", "--pages", 256, "--heap").stdout.splitlines()[1:])}
    for codec, size in alone.items():
        result = run("/bin/load", "--size", "7M", "--touches", 500, mem=6,
                     settings={"preset": "classic", **FIXED, "cache.codec": codec})
        assert result.status == 0, result.stderr
        counters = result.counters
        assert counters["cache.hits"] > 100
        assert counters["cache.bytes_stored"] / counters["cache.stores"] == pytest.approx(
            size, rel=0.03), codec


@pytest.mark.parametrize("settings", [FIXED | {"swap.packing": "on"}, {"preset": "default"}],
                         ids=["fixed", "default"])
def test_the_codec_changes_under_load(settings):
    codecs = "lzf", "wkdm", "wk4x4", "cascade", "dense", "stride", "lzo"
    turns = " ".join(f"set cache.codec={codec} write a {520 * turn} {520 * turn + 520} 30"
                     f" change a 0 {520 * turn + 520} 200" for turn, codec in enumerate(codecs))
    marks = play(f"""
        fork  memory b 500 write b 0 500 30 change b 0 500 5000  exit
        memory a 3640 {turns} mark stored  read a 0 3640 wait 0""", settings)
    assert marks["stored"]["cache.pages"] > 1000 and marks["stored"]["swap.slots_used"] > 0


@pytest.mark.parametrize("store, own", [
    ("cells", "cell.allocations"), ("chunks", "chunk.allocations"), ("zones", "zone.additions")])
def test_each_store_does_its_own_allocating(store, own):
    marks = play("memory a 2500 write a 0 2500 30 change a 0 2500 1500 mark churned drop a",
                 FIXED | {"cache.store": store})
    churned = marks["churned"]
    used = {name for name in ("cell.allocations", "chunk.allocations", "zone.additions")
            if churned[name]}
    assert used == {own}
    assert 1500 * KIB < churned["cache.bytes"] < churned["frames.cache"] * PAGE
    assert churned["frames.cache"] * PAGE < 1.25 * churned["cache.bytes"]
    assert marks["end"]["frames.cache"] < 3 * STRAY
    assert (marks["end"]["zone.removals"] > 0) == (store == "zones")
    assert (marks["end"]["chunk.gathers"] > 0) == (store == "chunks")


def held(counters):
    """KiB of anonymous pages and of file pages in the cache."""
    file = counters["cache.file_bytes"]
    return (counters["cache.bytes"] - file) / KIB, file / KIB


@pytest.mark.parametrize("extras", ["off", "on"])
def test_fixed_limits_are_separate_and_lowering_one_loses_nothing(extras):
    marks = play("""
        memory a 2500 file f 2000 write a 0 2500 30 write f 0 2000 30 sample a 0 2500 500
        sample f 0 2000 200 mark full
        set cache.anon_limit=256K mark anon  set cache.file_limit=0 mark file
        read a 0 2500 read f 0 2000 mark checked
        set cache.anon_limit=1536K read a 0 2500 read a 0 2500""",
                 FIXED | {"cache.anon_limit": "1M", "cache.file_limit": "512K",
                          "cache.keep": extras, "cache.hold": extras, "swap.packing": extras})
    cluster = 160  # KiB: eviction goes a disk request at a time
    for mark, limits in (("full", (1024, 512)), ("anon", (256, 512)), ("file", (256, 0)),
                         ("checked", (256, 0)), ("end", (1536, 0))):
        for size, limit in zip(held(marks[mark]), limits):
            assert limit - cluster <= size <= limit + 8, (mark, held(marks[mark]))
    assert marks["full":"anon"]["swap.pages_out"] > 0 < marks["anon":"file"]["file.pages_out"]


def test_fixed_limits_hold_for_pages_that_do_not_compress():
    marks = play("memory a 2000 write a 0 2000 100",
                 FIXED | {"cache.anon_limit": "256K", "cache.hold": "on"})
    assert marks["end"]["lru.active"] + marks["end"]["lru.inactive"] > 900


def test_fixed_evicts_clean_pages_before_dirty_ones():
    marks = play("""
        file d 200 write d 0 200 30  read f 0 2500 mark flooded  read d 0 200""",
                 FIXED | {"cache.file_limit": "512K", "reclaim.policy": "fifo"},
                 files={"f": [(2500, 30)]})
    assert marks["flooded"]["cache.evictions"] > 500
    assert marks["flooded":"end"]["cache.file_hits"] >= 200


def test_refault_sizing_grows_without_waiting_for_hits():
    marks = play("memory a 2400 write a 0 2400 25 read a 0 2400", {"cache.sizing": "refault"},
                 disk="hdd")
    assert marks["end"]["swap.pages_out"] == 0 and marks["end"]["cache.hits"] > 1000


def test_squeezing_keeps_more_text_off_the_disk(text):
    """The clock counts instructions, or a busy host would make squeezing too dear to bet on."""
    auto, cascade = (run("/bin/load", "--contents", "text", "--file", "/text", "--size", "700%",
                         "--touches", 600, mem=4, disk="hdd", put={text: "/text"},
                         settings={"check": "off", "cache.codec": codec}, instruction_ns=1).counters
                     for codec in ("auto", "cascade"))
    assert auto["cache.squeezes"] > 0 == cascade["cache.squeezes"]
    assert auto["fault.major"] < cascade["fault.major"] * 3 / 4


def requests(contents, size, pattern, settings, disk="none", touches=12_000):
    result = run("/bin/load", "--contents", contents, "--size", size, "--touches", touches,
                 "--pattern", pattern, mem=8, disk=disk, settings={"check": "off", **settings},
                 instruction_ns=1)  # so that the codec has the same price on any host
    assert result.status == 0, result.stderr
    return result.stats["disk_reads"] + result.stats["disk_writes"], result.counters


def test_part_of_a_loop_that_is_too_large_is_kept():
    touches = 24_000  # eight rounds, so that the start counts for little
    kept, counters = requests("50%", "12M", "loop", {}, disk="hdd", touches=touches)
    off, _ = requests("50%", "12M", "loop", {"cache": "off"}, touches=touches)
    assert counters["swap.pages_in"] < touches * 0.6, "eviction by age misses at every touch"
    assert kept < off * 3 / 4


def test_part_of_a_loop_that_fits_in_the_cache_stays_resident():
    on, off = (requests("25%", "8M", "loop", {"cache.loops": loops}, disk="hdd")[1]
               for loops in ("on", "off"))
    assert on["cache.hits"] < off["cache.hits"] * 3 / 4


@pytest.fixture
def text(tmp_path):
    file = tmp_path / "text"
    file.write_bytes(b"".join(b"line %d of the file\n" % number for number in range(1_100_000)))
    return file


def test_a_file_that_was_read_once_leaves_room_for_a_program_that_just_fits(text):
    result = run("/bin/load", "--contents", "text", "--file", "/text", "--size", "21M",
                 "--touches", 6000, mem=24, put={text: "/text"}, settings={"check": "off"})
    assert result.status == 0, result.stderr
    assert result.counters["cache.hits"] < 6000 / 10


def test_a_files_hot_pages_displace_what_its_first_pass_left(text):
    on, off = (run("/bin/load", "--read", "/text", "--first-pass", "--pattern", "skewed",
                   "--touches", 9000, mem=6, put={text: "/text"},
                   settings={"cache": cache, "check": "off"}) for cache in ("on", "off"))
    assert on.status == off.status == 0
    assert on.stats["disk_reads"] < off.stats["disk_reads"] * 2 / 3


@pytest.mark.parametrize("contents", ["random", "70%"])  # a cell takes only two of the latter
@pytest.mark.parametrize("pattern", ["uniform", "loop"])
def test_pages_that_would_save_no_frames_go_past_the_cache(contents, pattern):
    (on, counters), (off, _) = (requests(contents, "9M", pattern, {"cache": cache})
                                for cache in ("on", "off"))
    assert counters["cache.hits"] - counters["cache.adoptions"] < 12_000 / 10
    assert counters["swap.blocks_out"] > 56 * counters["disk.writes"], "a full request has 64"
    assert on <= off * 1.1


@pytest.mark.parametrize("keep", ["on", "off"])
def test_keep_saves_compressing_an_unchanged_page_again(keep):
    marks = play("memory a 2000 write a 0 2000 20 read a 0 2000 mark stored read a 0 2000",
                 FIXED | {"cache.keep": keep, "reclaim.policy": "fifo"})
    again = marks["stored":"end"]
    assert again["cache.stores"] > 1500
    assert (again["codec.compressions"] < 4 * STRAY) == (keep == "on")


@pytest.mark.parametrize("hold", ["on", "off"])
def test_hold_sends_older_pages_to_the_disk_before_incompressible_ones(hold):
    marks = play("""
        memory a 1500 write a 0 1500 40  memory b 300 write b 0 300 100
        memory c 1000 write c 0 1000 40 mark written  read b 0 300""",
                 {"cache.sizing": "refault", "cache.hold": hold, "reclaim.policy": "fifo"},
                 disk="hdd")
    assert (marks["written"]["cache.holds"] >= 300) == (hold == "on")
    assert (marks["written":"end"]["swap.pages_in"] < 100) == (hold == "on")


def test_long_turns_save_processes_from_changing_places():
    """Either fits alone, so the hits are what they take back from each other after a switch.
    The clock is slow, so that each computes for much longer than a burst."""
    on, off = (run("/bin/load", "--processes", 2, "--size", "75%", "--touches", 60_000, mem=8,
                   settings={"cache.turns": turns, "check": "off"}, disk="hdd",
                   instruction_ns=16)
               for turns in ("on", "off"))
    assert on.status == off.status == 0 and on.stdout == off.stdout
    assert on.counters["cache.turns"] > 0 == off.counters["cache.turns"]
    assert on.counters["cache.hits"] < off.counters["cache.hits"] / 2


def test_a_signal_does_not_wait_for_its_process_to_have_a_turn():
    result = run("/tests/turns", mem=8, settings={"check": "off"}, instruction_ns=4)
    assert result.status == 0, result.stderr
    assert result.counters["cache.turns"] > 0


@pytest.fixture(scope="module")
def by_policy():
    """Hot pages are used between short stretches of a file, and then between long ones."""
    def passing(stretch):
        return " ".join(f"read f {page} {page + stretch} read a 0 500"
                        for page in range(0, 4500, stretch))
    return {policy: play(f"memory a 500 write a 0 500 30 {passing(150)} mark short {passing(1500)}",
                         PLAIN | {"reclaim.policy": policy}, files={"f": [(4500, 2)]})
            for policy in ("lru", "clock", "fifo")}


def test_fifo_takes_pages_that_are_in_constant_use(by_policy):
    """So does CLOCK, but only when its hand finds that every page has been used."""
    lost = {policy: faults(marks["start":"short"]) - 500 for policy, marks in by_policy.items()}
    assert lost["fifo"] > 2000 and lost["clock"] < lost["fifo"] / 2 and lost["lru"] < 100


def test_only_lru_keeps_hot_pages_through_a_long_scan(by_policy):
    lost = {policy: faults(marks["short":"end"]) for policy, marks in by_policy.items()}
    assert lost["lru"] < 100 and min(lost["fifo"], lost["clock"]) > 500
    assert [policy for policy, marks in by_policy.items() if marks["end"]["lru.active"]] == ["lru"]


@pytest.mark.parametrize("bias, own", [
    ("none", None), ("flush", "bias.flushes"), ("biggest", "bias.demotions"),
    ("next", "bias.promotions"), ("busiest", "bias.promotions")])
def test_each_bias_acts_in_its_own_way_and_only_under_pressure(bias, own):
    marks = play("""
        memory a 500 write a 0 500 30 change a 0 500 500 mark roomy
        fork  memory b 300 write b 0 300 30 change b 0 300 6000  exit
        fork  memory b 300 write b 0 300 30 change b 0 300 6000  exit
        memory c 1200 write c 0 1200 30 change c 0 1200 2000 read a 0 500 wait 0 wait 0""",
                 FIXED | {"cache.anon_limit": "256K", "reclaim.bias": bias})
    for mark, expected in ("roomy", set()), ("end", {own} - {None}):
        assert {name for name, count in marks[mark].items()
                if name.startswith("bias.") and count} == expected


@pytest.mark.parametrize("policy", ["lru", "clock", "fifo"])
def test_swappiness_shifts_memory_between_anonymous_and_file_pages(policy):
    turns = "sample a 0 1200 100 sample f 0 1200 100 " * 15
    marks = play("memory a 1200 write a 0 1200 30" + "".join(
        f" set reclaim.swappiness={value} {turns} mark {value}" for value in (0, 100, 200)),
        PLAIN | {"reclaim.policy": policy, "readahead": 0}, files={"f": [(1200, 30)]})
    low, even, high = (marks[value]["pages.anonymous"] for value in ("0", "100", "200"))
    assert low > even + 100 and even > high + 100
