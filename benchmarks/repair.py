"""How often a learner gives back the truth of a domain with seeded faults, and at what cost.

python -m benchmarks.repair ../shared
python -m benchmarks.repair ../shared --suites ../shared/actions --algorithm repair
python -m benchmarks.repair ../shared --suites my-suites --only '*/three-faults-*' --oracle --out results

A suite is a folder with domain.pddl, train, invalid, test and faults. The judge scores each result on the
test runs, which the learner never sees: `repair` by what is applicable, the others by the derived facts. A
result that cannot be scored counts as F1 0.
"""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import asdict, dataclass
from fnmatch import fnmatch
from pathlib import Path
from statistics import mean, median
from tempfile import mkdtemp

from benchmarks.judge import world_command
from benchmarks.measuring import Usage, run_repair
from benchmarks.scoring import Judge, Score
from relagent.cli.output import format_table

ONE, NO_RULES = "one", "no rules"
_GROUPS = {"three-faults": "three", "six-faults": "six", "missing-definition": "whole definition"}
_NO_RULES_TIME_FACTOR = 5


@dataclass(frozen=True)
class Case:
    fault: Path

    @property
    def suite(self) -> Path:
        return self.fault.parent.parent

    @property
    def suite_name(self) -> str:
        """With its parent folder, since a reseeded suite is named as its original."""
        return f"{self.suite.parent.name}/{self.suite.name}"

    @property
    def name(self) -> str:
        return f"{self.suite_name}/{self.fault.stem}"

    @property
    def group(self) -> str:
        stem = self.fault.stem
        return NO_RULES if stem == "no-rules" else _GROUPS.get(stem.rstrip("-0123456789"), ONE)


@dataclass(frozen=True)
class Result:
    case: Case
    usage: Usage
    score: Score
    is_sure: bool = False  # every edit was reported as forced

    def line(self, width: int) -> str:
        usage, score = self.usage, self.score
        return (
            f"{self.case.name:{width}}  {'exact' if score.exact else '-':5}  F1 {score.f1:.3f}  "
            f"{usage.seconds:6.1f} s  cpu {usage.cpu_seconds:6.1f} s  {usage.megabytes:4.0f} MB  "
            f"exit {usage.exit_code}  {score.trouble}"
        ).rstrip()


def find_cases(folders: Sequence[Path], patterns: Sequence[str]) -> list[Case]:
    """Each folder is a suite or holds suites. A pattern matches the end of a case's name, from a `/` on."""
    faults = (
        fault
        for folder in folders
        for layout in ("faults/*.pddl", "*/faults/*.pddl")
        for fault in sorted(folder.resolve().glob(layout))
    )
    cases = map(Case, dict.fromkeys(faults))
    return [case for case in cases if any(fnmatch(f"/{case.name}", f"*/{pattern}") for pattern in patterns)]


def summary(results: Sequence[Result], replay_seconds: dict[Path, float]) -> Iterator[str]:
    """`replay_seconds` has the judge's time for each suite with a single fault among the results."""
    repairs = [result for result in results if result.case.group != NO_RULES]
    groups = {name: [r for r in repairs if r.case.group == name] for name in (ONE, *_GROUPS.values())}
    rows = [("faults", "exact", "share", "mean F1", "median cpu s", "all forced", "of those wrong")]
    for name, own in (groups | {"all": repairs}).items():
        if own:
            exact, f1 = sum(r.score.exact for r in own), mean(r.score.f1 for r in own)
            sure = [result for result in own if result.is_sure]
            rows.append(
                (
                    name,
                    f"{exact} of {len(own)}",
                    f"{exact / len(own):.0%}",
                    f"{f1:.3f}",
                    f"{median(r.usage.cpu_seconds for r in own):.1f}",
                    len(sure),
                    sum(not r.score.exact for r in sure),
                )
            )
    if repairs:
        yield format_table(rows)

    if scratch := [result for result in results if result.case.group == NO_RULES]:
        scores = [(r.case.suite_name, f"{r.score.f1:.3f}", "exact" * r.score.exact) for r in scratch]
        overall = ("mean", f"{mean(r.score.f1 for r in scratch):.3f}", "")
        yield format_table([("from no rules", "F1", ""), *scores, overall])

    rows = [("one fault", "median", "judge's replay", "ratio")]
    for suite, theirs in replay_seconds.items():
        own = [result for result in groups[ONE] if result.case.suite == suite]
        ours = median(result.usage.seconds for result in own)
        rows.append((own[0].case.suite_name, f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.2f}"))
    if replay_seconds:
        yield format_table(rows)

    largest = max(results, key=lambda result: result.usage.megabytes)
    yield f"peak memory: {largest.usage.megabytes:.0f} MB, in {largest.case.name}"


def _run(case: Case, judge: Judge, arguments: Namespace) -> Result:
    output = arguments.out / f"{case.name}.pddl"
    limit = arguments.time_limit * (_NO_RULES_TIME_FACTOR if case.group == NO_RULES else 1)
    plans, invalid = case.suite / "train", case.suite / "invalid"
    oracle = ["--oracle", world_command(arguments.shared, case.suite)] * arguments.oracle
    usage = run_repair(case.fault, plans, invalid, arguments.algorithm, limit, output, *oracle)
    messages = output.with_suffix(".stderr").read_text(encoding="utf-8")
    is_sure = not usage.exit_code and "  forced: " in messages and "  a guess" not in messages
    return Result(case, usage, judge.score(case.suite, output), is_sure)


def _run_all(cases: Sequence[Case], judge: Judge, arguments: Namespace) -> Iterator[Result]:
    threads = ThreadPoolExecutor(arguments.jobs)
    try:
        for done in as_completed([threads.submit(_run, case, judge, arguments) for case in cases]):
            yield done.result()
    finally:
        threads.shutdown(cancel_futures=True)


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        "python -m benchmarks.repair", description=__doc__, formatter_class=RawDescriptionHelpFormatter
    )
    parser.add_argument("shared", type=Path, help="the folder that holds judge/ and derived/")
    parser.add_argument("--suites", type=Path, nargs="+", metavar="DIR", help="in place of SHARED/derived")
    parser.add_argument("--only", action="append", metavar="GLOB", help="as 'psr/*' or 'six-*'; may repeat")
    parser.add_argument("--algorithm", default="refine", help="`repair`, or one of learn-derived")
    parser.add_argument("--oracle", action="store_true", help="let the judge's world answer questions")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="cases to run at once")
    parser.add_argument(
        "--time-limit", type=float, default=60, metavar="SECONDS", help="a case; five times that for no-rules"
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="keep the results here, not in a new folder")
    return parser


def main() -> None:
    parser = _parser()
    arguments = parser.parse_args()
    if not (arguments.shared / "judge" / "score.py").is_file():
        parser.error(f"{arguments.shared} has no judge/score.py")
    cases = find_cases(arguments.suites or [arguments.shared / "derived"], arguments.only or ["*"])
    if not cases:
        parser.error("no case matches")
    arguments.out = arguments.out or Path(mkdtemp(prefix="repair-"))
    arguments.out.mkdir(parents=True, exist_ok=True)

    results, width = [], max(len(case.name) for case in cases)
    with (
        closing(
            Judge(arguments.shared, "behaviour" if arguments.algorithm == "repair" else "score")
        ) as judge,
        (arguments.out / "results.jsonl").open("w") as log,
    ):
        for result in _run_all(cases, judge, arguments):
            results.append(result)
            print(result.line(width), flush=True)
            record = {"case": result.case.name, **asdict(result.usage), **asdict(result.score)}
            print(json.dumps(record), file=log, flush=True)
        timed = dict.fromkeys(case.suite for case in cases if case.group == ONE)
        replay_seconds = {suite: judge.replay_seconds(suite) for suite in timed}
    results.sort(key=lambda result: cases.index(result.case))
    for block in (*summary(results, replay_seconds), f"results and messages are in {arguments.out}"):
        print(f"\n{block}")


if __name__ == "__main__":
    main()
