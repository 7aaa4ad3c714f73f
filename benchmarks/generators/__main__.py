"""Generate problems and plans for a bundled domain. Run from the top of the checkout:

python -m benchmarks.generators power-grid --example .        rewrites the bundled example
python -m benchmarks.generators power-grid --suite DIR        writes a suite with test problems and faults
"""

from __future__ import annotations

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path

from benchmarks.generators import access_control, cargo_ship, power_grid, warehouse
from benchmarks.generators.families import SuiteWriter
from benchmarks.generators.fast_downward import FastDownward
from benchmarks.generators.faults import write_faults
from relagent.examples import find_example

FAMILIES = {each.FAMILY.name: each.FAMILY for each in (power_grid, access_control, cargo_ship, warehouse)}


def main() -> None:
    parser = ArgumentParser(
        "python -m benchmarks.generators", description=__doc__, formatter_class=RawDescriptionHelpFormatter
    )
    parser.add_argument("name", choices=FAMILIES)
    layout = parser.add_mutually_exclusive_group(required=True)
    layout.add_argument("--example", type=Path, metavar="ROOT", help="write problems/NAME and plans/NAME")
    layout.add_argument("--suite", type=Path, metavar="DIR", help="write train, invalid, test and faults")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()

    planner = FastDownward.find()
    if planner is None:
        parser.error("the planner is missing: pip install up-fast-downward")
    if arguments.suite and arguments.suite.exists() and any(arguments.suite.glob("*")):
        parser.error(f"{arguments.suite} is not empty")
    reference = find_example(arguments.name).domain.with_name("reference.pddl")
    writer = SuiteWriter(FAMILIES[arguments.name], reference, planner, arguments.seed)
    if arguments.suite:
        writer.write_suite(arguments.suite)
        write_faults(arguments.suite, arguments.seed)
    else:
        writer.write_example(arguments.example)


if __name__ == "__main__":
    main()
