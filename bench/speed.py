"""Speed as ratios within one run: the floor, evtclone and jscpd. docs/benchmarks.md explains the method."""

import argparse
import os
import platform
import re
import shutil
import sqlite3
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

from tools import CORPUS_TOOL, EVTCLONE, FLOOR, Cost, jscpd_command, print_table, run

Job = Callable[[], Cost]


def medians(jobs: dict[str, Job], rounds: int) -> dict[str, Cost]:
    """Runs the jobs in turn, so that a change in the machine's load falls on all alike."""
    costs: dict[str, list[Cost]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            costs[name].append(job())
    return {
        name: Cost(statistics.median(cost.seconds for cost in runs), max(cost.mebibytes for cost in runs))
        for name, runs in costs.items()
    }


def cold_scan(models: Path, database: Path, *options: str) -> Cost:
    database.unlink(missing_ok=True)
    return run(EVTCLONE, "scan", models, "--db", database, *options)


def median_machine(models: Path) -> Path:
    """Of the machines that have a guard, the one of median size."""
    machines = [path for path in sorted(models.rglob("*.bum")) if b"org.eventb.core.guard " in path.read_bytes()]
    return sorted(machines, key=lambda path: path.stat().st_size)[len(machines) // 2]


def scan_after_edit(models: Path, database: Path, machine: Path) -> Cost:
    original = machine.read_bytes()
    guard = rb'(<org\.eventb\.core\.guard [^>]*?org\.eventb\.core\.predicate=")([^"]*)'
    machine.write_bytes(re.sub(guard, "\\1(\\2) ∨ 1 = 2".encode(), original, count=1))
    try:
        return run(EVTCLONE, "scan", models, "--db", database)
    finally:
        machine.write_bytes(original)


def measure_real(models: Path, work: Path, rounds: int) -> None:
    database, machine = work / "real.db", median_machine(models)
    run(CORPUS_TOOL, "text", models, work / "text")
    os.sync()
    jobs: dict[str, Job] = {
        "floor": lambda: run(FLOOR, models),
        "jscpd with gaps": lambda: run(*jscpd_command(work / "text" / "text", work / "jscpd")),
        "scan, cold, one thread": lambda: cold_scan(models, database, "-j", "1"),
        "scan, cold": lambda: cold_scan(models, database),
        "rescan, nothing changed": lambda: run(EVTCLONE, "scan", models, "--db", database),
        "rescan, one guard changed": lambda: scan_after_edit(models, database, machine),
        "suggest": lambda: run(EVTCLONE, "suggest", "--db", database, "-o", work / "modules"),
        "HTML report": lambda: run(EVTCLONE, "report", "--db", database, "-o", work / "report.html"),
        "scan of one project": lambda: cold_scan(machine.parent, work / "one.db"),
    }
    costs = medians(jobs, rounds)
    floor, cold = costs["floor"].seconds, costs["scan, cold"].seconds
    rows = [
        [
            name,
            f"{cost.seconds * 1000:.0f} ms",
            f"{cost.seconds / floor:.1f}",
            f"{cost.seconds / cold:.2f}",
            f"{cost.mebibytes:.0f} MiB",
        ]
        for name, cost in costs.items()
    ]
    print_table(["Real corpus", "Time", "Floors", "Cold scans", "Memory"], rows)


def measure_grown(models: Path, work: Path, count: int, rounds: int) -> list[str]:
    grown, database = work / "grown", work / "grown.db"
    run(CORPUS_TOOL, "grow", models, grown, count, 1)
    os.sync()
    costs = medians({"floor": lambda: run(FLOOR, grown), "scan": lambda: cold_scan(grown, database)}, rounds)
    query = "SELECT file, event FROM clone_members WHERE unit = 'event' AND clauses >= 6 LIMIT 1"
    file, event = sqlite3.connect(database).execute(query).fetchone()
    find = medians({"find": lambda: run(EVTCLONE, "find", f"{file}#{event}", "--db", database)}, 3)["find"]
    size = database.stat().st_size / 2**20
    shutil.rmtree(grown)
    floor, scan = costs["floor"], costs["scan"]
    times = [f"{floor.seconds:.2f} s", f"{scan.seconds:.2f} s", f"{scan.seconds / floor.seconds:.1f}"]
    return [f"{count:,}", *times, f"{scan.mebibytes:,.0f} MiB", f"{size:,.0f} MiB", f"{find.seconds * 1000:.0f} ms"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--sizes", type=int, nargs="*", default=[500, 5000, 50000], help="of the grown corpora")
    parser.add_argument("--rounds", type=int, default=9)
    options = parser.parse_args()
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))
    print(f"{processor[1] if processor else platform.machine()}, {os.cpu_count()} cores\n")
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        run(CORPUS_TOOL, "unzip", options.corpus, work / "models")
        measure_real(work / "models", work, options.rounds)
        rows = [
            measure_grown(work / "models", work, size, max(1, min(options.rounds, 15000 // size)))
            for size in options.sizes
        ]
        print_table(["Grown projects", "Floor", "Scan", "Floors", "Memory", "Database", "find"], rows)


if __name__ == "__main__":
    main()
