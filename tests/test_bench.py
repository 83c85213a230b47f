"""The benchmark's arithmetic, resuming and scheduling.  No machine is started here."""

import json
import re
import subprocess
from types import SimpleNamespace

import pytest

from bellows.bench import (catalog, inputs, linux_files, published, published_report, schedule,
                           systems, table, targets)
from bellows.bench.main import _parse, _plan, is_current
from bellows.bench.results import Figures, Results, Run, Summary, find_failure
from bellows.bench.schedule import Job
from bellows.bench.systems import DEFAULT, OFF, REFERENCE
from bellows.host import PROJECT, Failure

LOAD = {load.name: load for load in catalog.LOADS}
SYSTEM = {system.name: system for system in systems.SYSTEMS}


def runs(load, system, *times, **figures):
    """A time of None is a run that timed out."""
    return [Run(load, system, number, Figures(0 if time else 124, time or 0, **figures),
                failure="" if time else "timed out") for number, time in enumerate(times)]


def verdicts(*all_runs):
    judged = targets.judge(Results(runs=list(all_runs)))
    return {target.text.split(": ")[-1]: (target.value, target.verdict) for target in judged}


def test_a_summary_is_the_median_and_the_range():
    results = Results(runs=runs("heap", "off", 9, 1, 2, disk_reads=7, disk_writes=5))
    assert results.summary("heap", "off") == Summary(3, 2, 1, 9, 7, 5)
    assert results.summary("heap", "zram") is None


def test_the_best_linux_mode_is_the_fastest_that_never_failed():
    results = Results(runs=[*runs("heap", "zram", 1, None, 1), *runs("heap", "swap", 20),
                            *runs("heap", "zswap", 8), *runs("heap", "default", 2)])
    assert results.fastest_linux("heap") == "zswap"
    assert targets.speedup(results, "heap", "zswap") == 4


@pytest.mark.parametrize("figures, failure", [
    (Figures(0, output="right", free_kib=28 * 1024 - 40), ""),
    (Figures(0, output="wrong", free_kib=28 * 1024), "wrong output"),
    (Figures(137, output="right", free_kib=28 * 1024), "status 137"),
    (Figures(124), "timed out"),
    (Figures(0, output="right", free_kib=29 * 1024), "started with 29696 KiB free"),
])
def test_a_run_counts_only_with_the_right_output_and_memory(figures, failure):
    assert find_failure(figures, "right", 28) == failure


def full_results(default_time):
    return [run for load in catalog.COMPARED for system in systems.USUAL
            for run in runs(load.name, system.name,
                            *[default_time(load.name) if system == DEFAULT else 10] * 3)]


def test_targets_are_judged_on_ratios():
    times = {"fits": 10.2, "random": 11, "grep": 8}
    judged = verdicts(*full_results(lambda load: times.get(load, 4)))
    real, synthetic = (2.5 ** 17 * 1.25) ** (1 / 18), (2.5 ** 8 / 1.02 / 1.1) ** (1 / 10)
    assert judged["real programs, geometric mean"] == (pytest.approx(real), "MISSED")
    assert judged["real programs, worst"] == (1.25, "met")
    assert judged["synthetic loads, geometric mean"] == (pytest.approx(synthetic), "met")
    assert judged["synthetic loads, worst"] == (pytest.approx(1 / 1.1), "MISSED")
    assert judged["build"] == (2.5, "met")
    assert judged["worst load, which is random"] == (pytest.approx(1 / 1.1),
                                                     "MISSED, on partial data")


def test_a_failure_of_the_defaults_misses_the_targets():
    judged = verdicts(*full_results(lambda load: None if load == "build" else 1))
    for target in "real programs, geometric mean", "real programs, worst", "build":
        assert judged[target] == (0, "MISSED")


def test_a_verdict_on_too_few_runs_says_so():
    judged = verdicts(*runs("heap", "zram", 9), *runs("heap", "default", 3))
    assert judged["synthetic loads, geometric mean"] == (pytest.approx(3), "met, on partial data")


def test_targets_that_rest_on_counters():
    samples = [{"cache.footprint": size, "cache.bytes": 100} for size in (900, 900, 110, 110)]
    judged = targets.judge(Results(runs=[
        *runs("text-watched", "default", 1, samples=samples),
        *runs("heap", "ample", 0.25),
        *runs("heap", "default", 1, counters={
            "fault.minor": 90, "fault.major": 10,
            "codec.compress_ns": 3e8, "codec.decompress_ns": 2e8}),
        *runs("heap-tenfold", "default", 13, counters={"fault.minor": 1000, "fault.major": 0}),
    ]))
    assert {target.limit: target.value for target in judged if target.value} == {
        2: pytest.approx(1.5), 1.15: pytest.approx(1.1), 1.25: pytest.approx(1.3)}


def test_the_table_shows_spreads_failures_and_variants():
    text = table.render(Results(runs=[*runs("heap", "default", 2, 3, 1),
                                      *runs("heap", "zram", None),
                                      *runs("heap", "no-packing", 2.5)]))
    assert "2.00 (1.00-3.00)" in text and "failed: timed out" in text and "+25%" in text


def test_results_survive_the_file(tmp_path):
    results = Results({"disk": "hdd"}, runs("heap", "off", 1, 3, counters={"cache.hits": 2}))
    results.save(tmp_path / "results.json")
    assert Results.read(tmp_path / "results.json") == results
    assert json.loads((tmp_path / "results.json").read_text())["summaries"][0]["seconds"] == 2


@pytest.mark.parametrize("text, cause", [('{"version": 99}', "has version 99"),
                                         ("{", "not a results file"), ("[]", "not a results file")])
def test_a_foreign_results_file_is_refused(tmp_path, text, cause):
    (tmp_path / "results.json").write_text(text)
    with pytest.raises(Failure, match=cause):
        Results.read(tmp_path / "results.json")


def test_systems_take_turns_and_extras_run_only_where_they_belong():
    jobs = schedule.plan([LOAD["heap"], LOAD["text-watched"]], [OFF, DEFAULT], 2)
    assert [(job.load.name, job.system.name, job.round) for job in jobs] == [
        ("heap", "ample", 0), ("text-watched", "ample", 0),
        ("heap", "off", 0), ("heap", "default", 0), ("text-watched", "default", 0),
        ("heap", "default", 1), ("heap", "off", 1)]


def test_a_short_load_is_repeated_within_each_round():
    jobs = schedule.plan([LOAD["fits"]], [OFF, DEFAULT], 2)
    for system in OFF, DEFAULT:
        assert [job.round for job in jobs if job.system == system] == list(range(14))
    assert [job.system for job in jobs[1:5]] == [OFF, DEFAULT, DEFAULT, OFF]


def test_resuming_skips_what_is_done_and_linux_modes_that_timed_out():
    results = Results(runs=[*runs("heap", "ample", 1), *runs("heap", "off", 5),
                            *runs("heap", "zram", None), *runs("heap", "default", None)])
    jobs = schedule.plan([LOAD["heap"]], [SYSTEM["zram"], OFF, DEFAULT], 2)
    assert [(job.system.name, job.round) for job in jobs if schedule.is_needed(job, results)] == [
        ("off", 1), ("default", 1)]


def test_only_the_linux_mode_that_is_ahead_is_run_again():
    results = Results(runs=[*runs("heap", "ample", 1), *runs("heap", "zram", 10),
                            *runs("heap", "zram-lz4", 14), *runs("heap", "zram-zstd", 16),
                            *runs("heap", "off", 99)])
    names = "zram", "zram-lz4", "zram-zstd", "off"
    jobs = schedule.plan([LOAD["heap"]], [SYSTEM[name] for name in names], 2)

    def needed():
        return {job.system.name for job in jobs if schedule.is_needed(job, results)}

    assert needed() == {"zram", "off"}
    results.runs.append(Run("heap", "zram", 1, Figures(0, 20)))
    assert needed() == {"zram-lz4", "off"}


def test_only_a_first_run_of_linux_is_stopped_for_being_behind():
    results = Results(runs=[*runs("heap", "ample", 1), *runs("heap", "zram", 10.2),
                            *runs("heap", "zram-lz4", 14), *runs("text-in-20", "zram", 10)])

    def limit(load, system):
        return schedule.with_time_limit(Job(LOAD[load], SYSTEM[system], 0), results).load.timeout

    assert limit("heap", "zram-zstd") == 21
    for load, system in (("heap", "zram-lz4"), ("heap", "off"), ("heap", "default"),
                         ("text", "zram-zstd"), ("text-in-20", "zram-zstd")):
        assert limit(load, system) == LOAD[load].timeout


def test_a_set_up_that_was_tuned_for_some_loads_runs_only_those():
    jobs = schedule.plan([LOAD["heap"], LOAD["sort-n"]], [SYSTEM["zram-small"]], 1)
    assert {job.load.name for job in jobs} == {"sort-n"}
    assert {name for system in systems.SYSTEMS for name in system.only} <= set(LOAD)


@pytest.mark.parametrize("name", ["swap", "zswap-tuned"])
def test_a_set_up_that_is_asked_for_runs_any_load(name):
    def systems_run(*options):
        return {job.system.name for job in _plan(_parse(["--load", "heap", *options]))}

    assert name not in systems_run()
    assert systems_run("--system", name) == {"ample", name}


def test_linuxs_free_memory_includes_the_frames_that_its_cpu_keeps(tmp_path):
    (tmp_path / "meminfo").write_text("MemTotal:  90000 kB\nMemFree:   28000 kB\n")
    (tmp_path / "zoneinfo").write_text("  pages free  7000\n    count: 3\n    high:  25\n"
                                       "  pages free  0\n    count: 542\n")
    function = re.search(r"^free_kib\(\) \{.*?^\}", linux_files.INIT.read_text(), re.M | re.S)[0]
    script = function.replace("/proc/", "./") + "; free_kib"
    assert int(subprocess.check_output(["sh", "-c", script], cwd=tmp_path)) == 28000 + 545 * 4


def test_a_variant_of_linux_can_be_the_best_and_one_of_bellows_cannot():
    results = Results(runs=[*runs("heap", "zram", 10), *runs("heap", "limit", 1),
                            Run("heap", "lean", 0, Figures(0, 2), ["cache.keep=off"]),
                            Run("heap", "wide", 0, Figures(0, 8), ["linux=6.12"])])
    assert results.fastest_linux("heap") == "wide"


def test_every_file_of_a_load_exists_or_can_be_made():
    wanted = {name for load in (*catalog.LOADS, *published.LOADS) for name in load.files}
    assert wanted == {*inputs.MAKERS, *(file.name for file in inputs.PROGRAMS.iterdir())}


def test_a_run_is_out_of_date_when_what_it_depends_on_has_changed():
    bench = SimpleNamespace(fingerprint=lambda load, system: f"{load.name} {system.settings}")
    run = Run("heap", "mine", 0, Figures(), ["a=1"], fingerprint="heap ('a=1',)")
    assert is_current(run, bench, [])
    assert not is_current(run, bench, [Job(LOAD["heap"], systems.variant("mine:a=2"), 0)])
    assert not is_current(run, SimpleNamespace(fingerprint=lambda *_: "a new kernel"), [])
    assert not is_current(Run("retired", "off", 0, Figures()), bench, [])


@pytest.mark.parametrize("cores", [1, 2, 4])
def test_every_job_runs_and_busy_ones_have_a_core_each(cores):
    waiting = schedule.plan(catalog.COMPARED, systems.USUAL, 2)
    results, running, most = Results(), [], 0
    while waiting or running:
        while job := schedule.choose(waiting, running, results, cores):
            assert job.system == REFERENCE or results.of(job.load.name, REFERENCE.name)
            waiting.remove(job)
            running.append(job)
        shares = [schedule.cpu_share(job, results) for job in running]
        assert sum(shares) <= cores
        assert sum(share > schedule.BUSY_SHARE for share in shares) <= max(1, cores - 1)
        most = max(most, len(running))
        job = running.pop(0)
        results.runs.append(Run(job.load.name, job.system.name, job.round, Figures(),
                                cpu_share=schedule.cpu_share(job, results)))
    assert most > cores


def test_linux_is_first_tried_on_a_core_of_its_own_and_in_the_order_of_its_chances():
    results = Results(runs=runs("python", "ample", 1))
    jobs = schedule.plan([LOAD["python"]], systems.LINUX_MODES, 1)[1:]
    assert jobs[0].system.name == "zram-lz4"
    assert schedule.choose(jobs, [], results, 2) == jobs[0]
    assert schedule.choose(jobs[1:], jobs[:1], results, 2) is None


def test_a_run_that_was_starved_of_cpu_still_counts_as_busy():
    assert schedule.cpu_wanted(Figures(0, 10, disk_reads=200), 0.2, "hdd") == pytest.approx(0.9)
    assert schedule.cpu_wanted(Figures(0, 10, disk_reads=1900), 0.2, "hdd") == 0.2


def test_variants():
    assert systems.variant("cache=off").name == "cache=off"
    assert systems.variant("lean:a=1,b=2") == systems.System("lean", ("a=1", "b=2"))


def test_no_two_pages_of_the_text_are_equal():
    text = inputs.numbered_pages(b"abcd", 5 * 4096)
    assert len({text[start:start + 4096] for start in range(0, len(text), 4096)}) == 5


def test_the_page_of_published_results_takes_only_a_whole_run(tmp_path):
    page = tmp_path / "page.md"
    blank = "".join(f"<!-- measure {name} -->\n<!-- end -->\n"
                    for name in ("kernels", "requests", "threshold", "buffer"))
    page.write_text(blank)
    jobs = schedule.plan(published.LOADS, published.SYSTEMS, 3)
    results = Results(runs=[Run(job.load.name, job.system.name, job.round,
                                Figures(0, 30 if job.system == published.NO_CACHE else 20,
                                        disk_reads=900, disk_writes=300))
                            for job in jobs])
    row = "| make -j2, 80 MB | 30 | 1.50 (1.32) | 1.50 (1.44) | 1.50 |"

    assert row in published_report.write(Results(runs=results.runs[:-1]), tmp_path, page)
    assert page.read_text() == blank
    published_report.write(results, tmp_path, page)
    assert row in page.read_text() and (tmp_path / "page/times.png").exists()
    assert "| sort, 40 MB | 1,200 | 1,200 | 1,200 | 1,200 |" in page.read_text()


@pytest.mark.parametrize("arguments, cause", [
    ("--published --load heap", "no load called 'heap'; there are j3-80"),
    ("--load heap,hep", "no load called 'hep'; there are python"),
    ("--system lz4", "no system called 'lz4'"),
    ("--set fast", "bad variant 'fast'"),
    ("--set zram:a=1", "there is a system called zram already"),
    ("--set linux=5.10", "linux takes 6.1 or 6.12, not '5.10'"),
    ("--set linux=6.1,cache=off", "Linux has no setting 'cache'"),
    ("--set linux=6.1,zram=lz4,percent=1;ls", "percent takes 1 to 9999"),
    ("--set linux=6.1,zram=lz4", "each of those needs it"),
    ("--runs 0", "above 0"),
    ("--load one-pass --system zram", "none of these loads"),
])
def test_bad_arguments_are_named(arguments, cause):
    done = subprocess.run([PROJECT / "tools/bench", *arguments.split()], capture_output=True,
                          text=True)
    assert done.returncode != 0 and cause in done.stderr
