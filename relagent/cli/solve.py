"""`relagent solve`: act from skills, solve problems at an impasse, and learn skills from the solutions."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from relagent import OutsidePlanner, Settings, SkillStore, load_attempts, open_agent_file, solve_problems
from relagent.cli import options
from relagent.cli.environments import WorldChoice, world_options
from relagent.cli.episode_report import EpisodeReport
from relagent.cli.interrupts import interrupt_postponed
from relagent.cli.messages import explain, warn
from relagent.cli.output_paths import claim_file
from relagent.pddl.syntax import counted

DEFAULT_TIME_LIMIT = 60.0


@click.command("solve")
@click.argument("paths", metavar="[DOMAIN] [PROBLEM_OR_DIR]...", type=options.PATH, nargs=-1)
@world_options("Act in this simulator", 1)
@click.option("--learn", is_flag=True, help="Learn skills from each solution.")
@options.file("--skills", "Start from FILE; with --learn, save to it.")
@click.option("--no-search", is_flag=True, help="Act from skills alone.")
@click.option("--no-fallback", is_flag=True, help="Use no complete search where means-ends gives up.")
@options.planner
@click.option("--plans", type=options.PATH, metavar="DIR", help="With --learn, learn from these plans first.")
@options.time_limit_each
@options.plan_dir
@options.seed
@options.config
@options.as_json
@options.output
def command(
    paths: Sequence[Path],
    where: WorldChoice,
    learn: bool,
    skills: Path | None,
    no_search: bool,
    no_fallback: bool,
    planner: str | None,
    plans: Path | None,
    time_limit: float | None,
    plan_dir: Path | None,
    seed: int,
    config: Path | None,
    as_json: bool,
    output: Path | None,
) -> None:
    """Solve each problem, the smallest first. Exits with 1 if any is unsolved.

    Skills act as far as they can. At an impasse means-ends analysis takes over, and after that a complete
    search. A problem is given up after 60 seconds, unless --time-limit says otherwise.

    \b
    Example:
      relagent solve domain.pddl small/ --learn --skills ferry.skills
      relagent solve domain.pddl large/ --skills ferry.skills --no-search --plan-dir plans/
      relagent solve domain.pddl small/ --learn --skills ferry.skills --planner fast-downward
      relagent solve --sim blocks --set blocks=4 --episodes 20 --learn --skills blocks.skills
    """
    if learn and str(skills) == "-":
        raise click.UsageError("expected a file after --skills, as --learn saves to it, found '-'")
    if skills and output and os.path.realpath(skills) == os.path.realpath(output) and str(skills) != "-":
        raise click.UsageError("-o names the file of --skills, which the summary would replace")
    if planner is not None and (no_search or no_fallback):
        raise click.UsageError(
            f"--planner searches, which --no-{'search' if no_search else 'fallback'} forbids"
        )
    if plans and not learn:
        raise click.UsageError("--plans are there to be learned from: add --learn")
    if plans and where.sim:
        raise click.UsageError("--plans need a domain and its problems as files, not --sim")
    if learn and skills:
        claim_file(skills)
    environment, problems, reading = where.open_timed(paths, config)
    if planner is not None and not environment.has_model:
        raise click.UsageError("--planner needs a model of the actions, and this world has none")
    folders = list(dict.fromkeys(Path(problem.path).parent for problem in problems))
    given = load_attempts(environment.domain, plans, also=folders) if plans else []
    store = SkillStore(environment, skills, create=learn)
    warn(store.notices)
    chosen = Settings(
        learn=learn,
        means_ends=not no_search,
        search=not (no_search or no_fallback),
        time_limit=time_limit or DEFAULT_TIME_LIMIT,
        seed=seed,
        planner=None if planner is None else OutsidePlanner.named(planner),
    )
    tasks = problems if where.sim is None else where.seeds(seed)
    report = EpisodeReport(environment.domain, plan_dir, as_json, output, problems)
    try:
        for solution in solve_problems(store, tasks, chosen, given, reading):
            with interrupt_postponed():
                report.add_solution(solution)
    except KeyboardInterrupt:
        _finish(report, store, learn, interrupted=True)
        raise
    with interrupt_postponed():
        solved = _finish(report, store, learn, interrupted=False)
    if not solved:
        sys.exit(1)


def _finish(report: EpisodeReport, store: SkillStore, learn: bool, interrupted: bool) -> bool:
    count, unsaved = len(store.program.skills), learn and store.path is None
    facts = {
        "skills": count,
        "skills_file": store.path and str(store.path),
        "program": store.text() if unsaved else None,
        "interrupted": interrupted,
    }
    shown = open_agent_file(store.text(), store.environment.domain).export("text") if unsaved else ""
    solved = report.finish(facts, shown)
    if unsaved:
        explain(f"{counted(count, 'skill')} shown with the result, not saved; add --skills FILE to keep them")
    elif learn:
        if store.undone:
            explain(f"nothing was learned from {counted(store.undone, 'problem')} cut short", "yellow")
        store.save()  # Ctrl-C may have cut the last saving short
        policy = store.program.policy
        rules = f" and a policy of {counted(len(policy.rules), 'rule')}" if policy else ""
        explain(f"{store.path} holds {counted(count, 'skill')}{rules}")
    return solved
