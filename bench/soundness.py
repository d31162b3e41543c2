"""Plants errors in refinement steps that are proved, and holds the solver's verdicts against the evaluator's.

    python3 bench/soundness.py CORPUS [--steps N] [--seed N]

It fails if an obligation is called proved although the bounded search, run alone, finds a counterexample; or if
a step is called proved after an edit that is certainly an error.
"""

import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Callable
from xml.etree import ElementTree

from tools import CORPUS_TOOL, EVTCLONE, print_table, run

CORE = "org.eventb.core."
MOST_OBLIGATIONS = 40
SWAPS = {"<": "≤", ">": "≥", "≤": "<", "≥": ">", "=": "≠", "≠": "=", "∈": "∉", "∉": "∈", "+": "−", "−": "+", "∪": "∖"}

UNDEFINED = ["1 ÷ 0", "card(ℕ)", "{1 ↦ 5}(2)", "{1 ↦ 5, 1 ↦ 6}(1)", "min(1‥0)", "(−1) mod 2", "2 ^ (−1)"]


@dataclass(frozen=True)
class Error:
    name: str
    tag: str
    attribute: str
    spoil: Callable[[str], str]  # the empty text deletes the element
    is_theorem: bool = False  # the spoiled formula is added as a theorem, after the element
    is_certain: bool = False  # it is an error in any step whose laws have a model


def swap_operator(formula: str) -> str:
    return re.sub(f"(?<!:)[{''.join(SWAPS)}]", lambda found: SWAPS[found[0]], formula, count=1)


def change_value(formula: str) -> str:
    others = {"TRUE": "FALSE", "FALSE": "TRUE"}
    return re.sub(
        r"\b(\d+|TRUE|FALSE)\b", lambda found: others.get(found[0]) or str(int(found[0]) + 1), formula, count=1
    )


def with_undefined_value(formula: str) -> str:
    """The first number becomes a term without a value; the formula's length chooses which."""
    return re.sub(r"\b\d+\b", lambda _: f"({UNDEFINED[len(formula) % len(UNDEFINED)]})", formula, count=1)


def after_undefined_test(formula: str) -> str:
    term = UNDEFINED[len(formula) % len(UNDEFINED)]
    return f"{term} = {term} ∧ ({formula})"


ERRORS = [
    Error("guard deleted", "guard", "predicate", lambda _: ""),
    Error("guard's operator changed", "guard", "predicate", swap_operator),
    Error("action deleted", "action", "assignment", lambda _: ""),
    Error("action's operator changed", "action", "assignment", swap_operator),
    Error("action's value changed", "action", "assignment", change_value),
    Error("invariant's operator changed", "invariant", "predicate", swap_operator),
    Error("invariant denied by a theorem", "invariant", "predicate", lambda formula: f"¬({formula})", True, True),
    Error("invariant altered in a theorem", "invariant", "predicate", swap_operator, is_theorem=True),
    Error("guard altered in a theorem", "guard", "predicate", swap_operator, is_theorem=True),
    Error("invariant ill defined", "invariant", "predicate", after_undefined_test, is_certain=True),
    Error("guard ill defined", "guard", "predicate", after_undefined_test),
    Error("action ill defined", "action", "assignment", with_undefined_value),
    Error("total function made partial", "invariant", "predicate", lambda formula: formula.replace("→", "⇸", 1)),
]


def verdicts(machine: Path, *flags: str) -> dict[str, str]:
    """By obligation; a fault of the whole step counts as an unknown one."""
    done = subprocess.run([EVTCLONE, "refines", machine, "--format", "json", *flags], capture_output=True, check=False)
    if done.returncode not in (0, 1, 3):
        raise RuntimeError(f"refines ended with {done.returncode} for {machine}")
    result = json.loads(done.stdout)
    faults = {fault: "unknown" for step in result["steps"] for fault in step["faults"]}
    return faults | {f"{one['machine']}/{one['name']}": one["verdict"] for one in result["obligations"]}


def planted(original: bytes, error: Error, chance: random.Random) -> bytes | None:
    root = ElementTree.fromstring(original)
    key = CORE + error.attribute
    places = [
        (parent, element)
        for parent in root.iter()
        for element in parent.findall(CORE + error.tag)
        if element.get(CORE + "theorem") != "true" and error.spoil(element.get(key, "")) != element.get(key, "")
    ]
    if not places:
        return None
    parent, element = chance.choice(places)
    if error.is_theorem:
        names = {"name": "planted", CORE + "label": "planted", CORE + "theorem": "true"}
        theorem = ElementTree.Element(element.tag, element.attrib | names)
        parent.insert(list(parent).index(element) + 1, theorem)
        element = theorem
    element.set(key, error.spoil(element.get(key, "")))
    if not element.get(key):
        parent.remove(element)
    text: bytes = ElementTree.tostring(root, encoding="utf-8")
    return text


def proved_steps(corpus: Path, count: int, chance: random.Random) -> list[Path]:
    """At most one of each project, and no file twice."""
    machines = {path.read_bytes(): path for path in sorted(corpus.rglob("*.bum"))}
    candidates = [path for text, path in machines.items() if b"refinesMachine" in text]
    chance.shuffle(candidates)
    chosen: dict[Path, Path] = {}
    for machine in candidates:
        if len(chosen) == count or machine.parent in chosen:
            continue
        if 0 < len(verdicts(machine, "--solver", "false", "--max-steps", "1")) <= MOST_OBLIGATIONS:
            if set(verdicts(machine).values()) == {"proved"}:
                chosen[machine.parent] = machine
    return list(chosen.values())


def try_error(machine: Path, error: Error, chance: random.Random, tally: Counter[str]) -> None:
    original = machine.read_bytes()
    spoiled = planted(original, error, chance)
    if spoiled is None:
        return
    machine.write_bytes(spoiled)
    by_solver = verdicts(machine)
    refutable = [
        name
        for name, verdict in verdicts(machine, "--solver", "false", "--max-steps", "100000").items()
        if verdict == "refuted"
    ]
    machine.write_bytes(original)
    tally["planted"] += 1
    tally[next((one for one in ("refuted", "unknown") if one in by_solver.values()), "proved")] += 1
    tally["refutable"] += bool(refutable)
    wrong = [name for name in refutable if by_solver[name] == "proved"]
    if error.is_certain and set(by_solver.values()) == {"proved"}:
        wrong.append("the whole step")
    tally["wrong"] += bool(wrong)
    if wrong:
        print(f"Called proved after '{error.name}' in {machine}: {wrong}", file=sys.stderr)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--steps", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    chance = random.Random(options.seed)
    tallies: dict[str, Counter[str]] = {error.name: Counter() for error in ERRORS}
    with tempfile.TemporaryDirectory() as scratch:
        run(CORPUS_TOOL, "unzip", options.corpus, scratch)
        steps = proved_steps(Path(scratch), options.steps, chance)
        for machine in steps:
            for error in ERRORS:
                try_error(machine, error, chance, tallies[error.name])
    total = tallies[f"all, in {len(steps)} steps"] = sum(tallies.values(), Counter[str]())
    columns = ["planted", "refuted", "unknown", "proved", "refutable", "wrong"]
    print_table(
        [
            "Edit",
            "Planted",
            "Refuted",
            "Unknown",
            "Still proved",
            "The search alone refutes",
            "Wrongly called proved",
        ],
        [[name, *(str(tally[column]) for column in columns)] for name, tally in tallies.items()],
    )
    return 1 if total["wrong"] or not total["refutable"] else 0


if __name__ == "__main__":
    sys.exit(main())
