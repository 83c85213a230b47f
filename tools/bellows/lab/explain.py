"""From the wreck of a run to words that a student can act on."""

import re
import signal

from ..outcome import STATUS_SIGNAL, Outcome
from .watchdog import Watchdog

LINES_SHOWN = 14
LINE_LENGTH = 200

SIGNALS = {
    signal.SIGSEGV: "A program got SIGSEGV: it was refused an address, or found the wrong bytes.",
    signal.SIGBUS: "A program got SIGBUS: one of its pages could not be brought in.",
    signal.SIGKILL: "A program was killed because memory ran out.",
}


def _quote(headline: str, lines: list[str]) -> str:
    return "\n".join([headline, *(f"  {line[:LINE_LENGTH]}" for line in lines[:LINES_SHOWN])])


def _panic(text: str) -> str:
    """`text` starts at the panic's message."""
    lines = [re.sub(r"^(bellows: )?(  [0-9a-f]{8}  )?", lambda found: "  in " if found[2] else "",
                    line) for line in text.splitlines()]
    if missing := re.search(r"\w+\(\) is missing.*", lines[0]):
        return missing[0]
    if "leaked" in lines[0]:
        return _quote("A leak: this was still allocated when every program had gone.", lines[:1])
    if any(re.search(r"\bin \w*audit", line) for line in lines):
        return _quote("A broken invariant.  The audit found it, after the damage was done.", lines)
    return _quote("A panic.", lines)


def machine_failure(outcome: Outcome, log: str, watchdog: Watchdog) -> str:
    if "panic" in log and (panic := re.search(r"panic\w*:.*", log, re.DOTALL)):
        return _panic(panic[0])
    if watchdog.hung:
        return _quote("A hang: the machine never finished.  A loop may not end, a fault may recur "
                      "for ever, or a sleeper was not woken.",
                      [f"in {name}" for name in watchdog.callers])
    if outcome.cause:
        return _quote(f"{outcome.cause[0].upper()}{outcome.cause[1:]}.", log.splitlines())
    headline = next((words for number, words in SIGNALS.items()
                     if outcome.status == STATUS_SIGNAL + number),
                    f"The test's program ended with status {outcome.status}.")
    return _quote(headline, log.splitlines()[-LINES_SHOWN:])


def host_failure(status: int, log: str) -> str:
    if missing := re.search(r"\w+\(\) is missing.*", log):
        return missing[0]
    if status in (-signal.SIGXCPU, -signal.SIGXFSZ):
        return "A hang: the test never finished, so some loop does not end."
    callers = [f"in {name} at {place}" for name, place in
               re.findall(r"#\d+ \S+ in (\w+) (?:\S*?/bellows-\w+/)?((?:mm|tests)/\S+)", log)]
    if found := re.search(r"(?:AddressSanitizer|runtime error): (?!ABRT).*", log):
        finding = re.sub(r" (on|at) (address|pc|unknown) .*", "", found[0])
        return _quote("A bad access, or undefined behaviour.", [finding, *callers])
    if found := re.search(r"panic with SEED=\d+: (.*)", log):
        return _quote("A broken invariant.", [found[1], *callers])
    if found := re.search(r"(\S+): not true with SEED=\d+: (.*)", log):
        return _quote(f"This is not true, at {found[1]}:", [found[2], *callers])
    return _quote(f"The test ended with status {status}.", log.splitlines()[-LINES_SHOWN:])
