"""`repair` on the benchmark of Lin et al. (2025): are all plans explained, and are the edits the seeded ones?

python -m benchmarks.lin ../shared/lin2025

Each folder has domain.pddl (the truth), faulty.pddl, train, invalid and flaws.csv. An edit is its action,
predicate, place and direction. Every third domain by name is reported apart, as none of those was tuned on.
"""

from __future__ import annotations

import csv
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import run_repair
from relagent import Domain, read_domain
from relagent.cli.output import format_table
from relagent.logic.formulas import signed_atoms


def literals(domain: Domain) -> set[tuple]:
    found = set()
    for name, action in domain.actions.items():
        found |= {
            (name, "precPos" if sign else "precNeg", a) for a, sign in signed_atoms(action.precondition)
        }
        for effect in action.effects:
            found |= {
                *((name, "effPos", a) for a in effect.adds),
                *((name, "effNeg", a) for a in effect.deletes),
            }
    return found


def flaws_undone(faulty: Domain, repaired: Domain) -> Counter:
    """In the terms of flaws.csv, where 1 is a literal too many and -1 one too few."""
    before, after = literals(faulty), literals(repaired)
    sides = (("1", before - after), ("-1", after - before))
    return Counter(
        (action, atom.predicate, place, sign) for sign, own in sides for action, place, atom in own
    )


def main() -> None:
    parser = ArgumentParser(
        "python -m benchmarks.lin", description=__doc__, formatter_class=RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS")
    arguments = parser.parse_args()
    rows = [("domain", "explained", "right", "made", "seeded", "cpu s", "MB")]
    totals = {group: Counter() for group in ("tuned on", "set aside", "all")}
    for number, case in enumerate(sorted(path.parent for path in arguments.folder.glob("*/flaws.csv")), 1):
        with TemporaryDirectory() as folder:
            output = Path(folder, "repaired.pddl")
            usage = run_repair(
                case / "faulty.pddl", case / "train", case / "invalid", "repair", arguments.time_limit, output
            )
            made = flaws_undone(read_domain(case / "faulty.pddl"), read_domain(output))
        seeded = Counter(
            tuple(row) for row in csv.reader((case / "flaws.csv").read_text().lower().splitlines())
        )
        made = Counter({tuple(word.lower() for word in edit): count for edit, count in made.items()})
        counts = {"right": (made & seeded).total(), "made": made.total(), "seeded": seeded.total()}
        rows.append(
            (
                case.name,
                usage.exit_code == 0,
                *counts.values(),
                f"{usage.cpu_seconds:.1f}",
                f"{usage.megabytes:.0f}",
            )
        )
        for group in ("tuned on" if number % 3 else "set aside", "all"):
            totals[group].update(counts)
    print(format_table(rows))
    for group, own in totals.items():
        f1 = 2 * own["right"] / max(own["made"] + own["seeded"], 1)
        print(f"{group}: {own['right']} right of {own['made']} made, {own['seeded']} seeded; F1 {f1:.3f}")


if __name__ == "__main__":
    main()
