"""/bin/sh and the small programs beside it."""

import os
import pty
import re
import select
import subprocess

import pytest

from machine import command, run

# Each script, and what it prints on both streams together.
SCRIPTS = {
    r"""echo 'a  $?' "b  $?" c\ \ d '' e"f"'g' "\"\n" $ # h""": 'a  $? b  0 c  d  efg "\\n $\n',
    "echo $HOME:$UNSET: a#b": "/root:: a#b\n",
    "echo 'one\ntwo' \\\n three |\n cat": "one\ntwo three\n",
    "false; echo $?; true; echo $?": "1\n0\n",
    "true && echo a || echo b; false && echo c || echo d": "a\nd\n",
    "true || echo a && echo b": "b\n",
    "echo a | cat | cat|cat; false | true && true | false || echo b": "a\nb\n",
    "cat /dev/zero | true; echo $?": "0\n",
    "echo a >f; echo b >>f; cat <f; >f; cat f - f </dev/null": "a\nb\n",
    "cat missing 2>f; echo $?; cat f": "1\ncat: missing: no such file or directory\n",
    "echo a >/missing/f; echo $?": "sh: /missing/f: no such file or directory\n1\n",
    "help >f; cd missing 2>f; echo a; cat f": "a\nsh: cd: missing: no such file or directory\n",
    "cd /bin && pwd; cd; pwd": "/bin\n/root\n",
    "sh -c 'exit 7' & wait $!; echo $?": "7\n",
    "sleep 100 & kill $!; wait $!; echo $?": "143\n",
    "sleep 0.05 && echo a >f & wait; cat f": "a\n",
    "exit 3 | true; echo a; exit; echo b": "a\n",
    "nothing; echo $?": "sh: nothing: not found\n127\n",
    "/dev; echo $?": "sh: /dev: permission denied\n126\n",
    "echo 'echo $0 $2; exit $1' >s; sh s 4 b; echo $?": "s b\n4\n",
    "sh missing; echo $?": "sh: missing: no such file or directory\n127\n",
    "echo a; | cat": "sh: syntax error: unexpected '|'\n",
    "echo a >\necho b": "sh: syntax error: unexpected end of line\n",
    "echo $(pwd)": "sh: syntax error: unexpected '$(pwd)'\n",
    "echo 'a": "sh: syntax error: the input ends within a quote or a command\n",
    "true &&": "sh: syntax error: the input ends within a quote or a command\n",
    "echo" + " a" * 600: "sh: a line may have at most 512 words and operators\n",
    "echo " + "a" * 9000: "sh: a line may have at most 8190 bytes\n",
    "echo -n a; echo -n; echo b": "ab\n",
    "mkdir -p d/e/ d/b; >d/.c; >d/a; ls d; ls -a d/ d/e": "a\nb\ne\nd/:\n.c\na\nb\ne\nd/e:\n",
    "echo abc >f; ls -l f missing":
        "-rw-r--r--          4 f\nls: missing: no such file or directory\n",
    "mkdir d d x/y": "mkdir: d: already exists\nmkdir: x/y: no such file or directory\n",
    "mkdir -p d/e; >d/e/f; rm d; rm -r d; rm -f d && sync; ls": "rm: d: is a directory\n",
    ">f; rm -rf . ./; ls": "rm: .: not permitted\nrm: ./: not permitted\nf\n",
    "ls -x; sleep 1s": "ls: unknown option '-x'; there is -al\n"
                       "sleep: usage: sleep SECONDS, such as 2 or 0.5\n",
}


def test_scripts(tmp_path):
    lines = []
    for number, script in enumerate(SCRIPTS):
        (tmp_path / str(number)).write_text(script)
        lines.append(f"mkdir /tmp/{number}; cd /tmp/{number}; sh /scripts/{number} 2>&1; echo ====")
    result = run("/bin/sh", "-c", "\n".join(lines), put={tmp_path: "/scripts"})
    assert dict(zip(SCRIPTS, result.stdout.decode().split("====\n"))) == SCRIPTS


def test_piped_commands_get_no_prompt_and_leave_the_rest_of_the_input_alone():
    result = run("/bin/sh", stdin=b"echo a\ncat; exit 5\nthe rest\n")
    assert (result.status, result.stdout, result.stderr) == (5, b"a\nthe rest\n", "")


def test_set_changes_settings_and_shows_why_it_cannot():
    result = run("/bin/sh", "-c", "set cache=off cache.codec=lzf && set && set cache.codec=zip")
    assert result.status == 1
    assert re.search(rb"^cache[ =]off$", result.stdout, re.M)
    assert re.search(rb"^cache.codec[ =]lzf$", result.stdout, re.M)
    assert "wkdm" in result.stderr and "cache.codec=zip was refused" in result.stderr


def test_the_frames_that_mem_shows_add_up():
    result = run("/bin/mem")
    total, *parts = map(int, re.findall(rb"(\d+) KiB", result.stdout)[:7])
    assert total == sum(parts) == 4 * result.counters["frames.total"]


def test_watch_and_time_follow_a_command():
    result = run("/bin/watch", "ram.kib,cache.stores", "time", "sh", "-c",
                 "load --size 6M --touches 0; sleep 0.3; exit 3", mem=5)
    samples = re.findall(r"^watch: \d+ (\d+) (\d+)$", result.stderr, re.M)
    assert result.status == 3
    assert int(samples[0][1]) == 0 < int(samples[-1][1])
    assert {int(ram) for ram, _ in samples} == {result.counters["ram.kib"]}
    assert int(re.search(r"^time: .* (\d+) faults", result.stderr, re.M)[1]) >= 1536


def test_a_shell_on_a_terminal_survives_ctrl_c_and_mistakes():
    ours, theirs = pty.openpty()

    def type_and_expect(keys, expected):
        os.write(ours, keys)
        seen = b""
        while not re.search(expected, seen, re.S):
            if not select.select([ours], [], [], 60)[0]:
                pytest.fail(f"after {keys!r} came {seen!r}, not {expected!r}")
            seen += os.read(ours, 4096)

    with subprocess.Popen(command(), stdin=theirs, stdout=theirs, stderr=theirs) as launcher:
        try:
            type_and_expect(b"", rb"\$ $")
            type_and_expect(b"cat; exit 9\rping\r", rb"ping.*ping")  # the echo, then cat's copy
            type_and_expect(b"\x03", rb"\$ $")
            type_and_expect(b"echo status $?\r", rb"status 130.*\$ $")
            type_and_expect(b"echo 'open\r", rb"> $")
            type_and_expect(b"\x03", rb"\$ $")
            type_and_expect(b"&&\r", rb"syntax error.*\$ $")
            os.write(ours, b"exit 4\r")
            assert launcher.wait(60) == 4
        finally:
            launcher.terminate()
            os.close(ours)
            os.close(theirs)
