"""What the benchmarks need: the programs, and a way to run and time them."""

import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EVTCLONE = ROOT / "build" / "evtclone"
FLOOR = ROOT / "build" / "bench-floor"
CORPUS_TOOL = ROOT / "build" / "bench-corpus"

Word = str | Path | int


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float


def run(*words: Word) -> Cost:
    """Runs a program silently, and raises if it fails."""
    command = [str(word) for word in words]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        raise RuntimeError(f"failed with status {status}: {' '.join(command)}")
    return Cost(seconds, usage.ru_maxrss / 1024)


def jscpd_command(text: Path, report: Path) -> list[Word]:
    """jscpd with consistent renaming and gaps. Its native program is called directly, so Node's start is not counted."""
    programs = sorted((ROOT / "node_modules").glob("jscpd-*/bin/jscpd"), key=lambda path: "musl" in str(path))
    if not programs:
        raise RuntimeError("jscpd is missing; run 'npm ci' in the repository")
    options = "-k 15 -l 2 --ignore-identifiers=consistent --max-gap-lines 2 --reporters json --no-gitignore --absolute"
    return [programs[0], *options.split(), "--output", report, text]


def print_table(heading: list[str], rows: list[list[str]]) -> None:
    print("| " + " | ".join(heading) + " |")
    print("|" + "---|" * len(heading))
    for row in rows:
        print("| " + " | ".join(row) + " |")
    print(flush=True)
