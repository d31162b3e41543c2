"""Recall and precision on seeded mutations of a corpus, beside jscpd. docs/benchmarks.md explains the method."""

import argparse
import json
import sqlite3
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from tools import CORPUS_TOOL, EVTCLONE, jscpd_command, print_table, run

Place = tuple[str, str]  # a file and an event
Member = tuple[str, int]  # a class and a member's number

EQUAL_KINDS = ("renamed", "reordered", "commuted", "rewritten", "look-alike")


@dataclass(frozen=True)
class Plant:
    kind: str
    size: int
    original: list[Place]
    copy: list[Place]


def read_plants(table: Path) -> list[Plant]:
    plants = []
    for line in table.read_text(encoding="utf-8").splitlines():
        kind, size, file, events, planted_file, planted_events = line.split("\t")
        original = [(file, event) for event in events.split("|")]
        plants.append(Plant(kind, int(size), original, [(planted_file, event) for event in planted_events.split("|")]))
    return plants


class Findings:
    """The classes of a scan, read through the public view."""

    def __init__(self, database: Path) -> None:
        self.members: dict[Place, set[Member]] = defaultdict(set)
        self.kinds: dict[str, tuple[str, str, int]] = {}
        self.equal_events: dict[str, set[Place]] = defaultdict(set)
        query = "SELECT class, unit, type, clauses, member, file, event, project FROM clone_members"
        for name, unit, kind, size, member, file, event, project in sqlite3.connect(database).execute(query):
            self.kinds[name] = (unit, kind, size)
            self.members[(project, "") if unit == "project" else (file, event)].add((name, member))
            if unit != "project" and unit != "fragment" and kind != "near":
                self.equal_events[name].add((file, event))

    def stand_ins(self, place: Place) -> set[Place]:
        """A near or fragment class may name one of several equal events or machines."""
        places = {place}
        for name, _ in self.members[place]:
            if self.kinds[name][0] == "event":
                places |= self.equal_events[name]
        return places

    def holding(self, places: list[Place]) -> set[Member]:
        """The members that have all these places, or their equals."""
        if len(places) == 1 and places[0][1]:
            return set().union(*(self.members[place] for place in self.stand_ins(places[0])))
        file = places[0][0]
        twins = {file}
        for name, _ in self.members[(file, "")]:
            if self.kinds[name][0] == "machine":
                twins |= {other for other, _ in self.equal_events[name]}
        found: set[Member] = set()
        for twin in twins:
            equals = [
                {other for other in self.stand_ins(place) if other[0] == twin} | {(twin, place[1])} for place in places
            ]
            found |= set.intersection(*(set().union(*(self.members[other] for other in group)) for group in equals))
        return found

    def has(self, plant: Plant) -> bool:
        shared = {name for name, _ in self.holding(plant.original)} & {name for name, _ in self.holding(plant.copy)}
        for unit, kind, size in (self.kinds[name] for name in shared):
            if plant.kind.startswith("moved"):
                found = unit == "fragment" and size >= plant.size
            elif plant.kind.startswith("whole project"):
                found = unit == "project"
            else:
                found = unit == "event" and (kind != "near") == plant.kind.startswith(EQUAL_KINDS)
            if found:
                return True
        return False


class PeerFindings:
    """The lines of each event that jscpd reports as a clone of anything in the original corpus."""

    def __init__(self, text: Path, report: Path, plants: Path) -> None:
        self.lines: dict[Place, list[tuple[str, int]]] = defaultdict(list)
        is_planted: dict[str, bool] = {}
        for row in (text / "lines.tsv").read_text(encoding="utf-8").splitlines():
            file, event, name, line = row.split("\t")
            path = str(text / "text" / name)
            is_planted[path] = file.startswith(str(plants))
            self.lines[(file, event)].append((path, int(line)))
        self.covered: set[tuple[str, int]] = set()
        for clone in json.loads((report / "jscpd-report.json").read_text(encoding="utf-8"))["duplicates"]:
            for ours, theirs in ((clone["firstFile"], clone["secondFile"]), (clone["secondFile"], clone["firstFile"])):
                if not is_planted[theirs["name"]]:
                    self.covered |= {(ours["name"], line) for line in range(ours["start"], ours["end"] + 1)}

    def has(self, plant: Plant) -> bool:
        lines = self.lines[plant.copy[0]]
        return bool(lines) and sum(line in self.covered for line in lines) >= 0.7 * len(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--count", type=int, default=200, help="plants of each kind")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--misses", action="store_true", help="list what evtclone got wrong")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        models, plants = work / "models", work / "models" / "planted"
        run(CORPUS_TOOL, "unzip", options.corpus, models / "corpus")
        run(CORPUS_TOOL, "plant", models / "corpus", plants, options.count, options.seed)
        run(EVTCLONE, "scan", models, "--db", work / "scan.db")
        # This applies the morphism of every member of every class, and fails if one does not fit.
        run(EVTCLONE, "report", "--db", work / "scan.db", "--all", "-o", work / "all.csv")
        run(CORPUS_TOOL, "text", models, work / "text")
        run(*jscpd_command(work / "text" / "text", work / "jscpd"))
        ours, peer = Findings(work / "scan.db"), PeerFindings(work / "text", work / "jscpd", plants)

        by_kind: dict[str, list[Plant]] = defaultdict(list)
        for plant in read_plants(plants / "plants.tsv"):
            by_kind[plant.kind].append(plant)
        rows = []
        for kind, planted in by_kind.items():
            is_look_alike = kind.startswith("look-alike")
            for plant in planted:
                if options.misses and ours.has(plant) == is_look_alike:
                    print("wrong:", plant)
            is_event = not kind.startswith(("moved", "whole", "look-alike"))
            theirs = f"{sum(map(peer.has, planted)) / len(planted):.1%}" if is_event else ""
            name = f"{kind} (must not be equal)" if is_look_alike else kind
            rows.append([name, str(len(planted)), f"{sum(map(ours.has, planted)) / len(planted):.1%}", theirs])
        print_table(["Planted", "Count", "evtclone finds", "jscpd finds"], rows)


if __name__ == "__main__":
    main()
