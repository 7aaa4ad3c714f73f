"""Reporting episodes and writing their plans, for every command that acts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from relagent import Domain, Environment, InputError, Problem, write_plan
from relagent.agents.episodes import Episode, Observer
from relagent.agents.protocols import Decision, Transition
from relagent.cli.messages import explain, printable
from relagent.cli.output import write_json, write_result
from relagent.files import check_writable, file_name, make_folder, write_atomically
from relagent.pddl.model import Plan, Step
from relagent.pddl.syntax import counted
from relagent.pddl.traces import fact_text
from relagent.planning.replay import replay
from relagent.planning.task import Task

if TYPE_CHECKING:  # or `run` would load the learner of skills
    from relagent import Solution


def name_of(problem: Problem) -> str:
    """The stem of the problem's file, by which its plan finds it again; else the problem's own name."""
    return Path(problem.path).stem if Path(problem.path).is_file() else file_name(problem.name)


def step_explainer(environment: Environment) -> Observer:
    """Shows each step with the rule and the goals behind it."""
    numbers = count(1)

    def observe(decision: Decision | None, _: Transition) -> None:
        if decision is None:
            explain(f"{name_of(environment.problem)}:")
            return
        rule = f"  by {decision.rule}" if decision.rule else ""
        goals = f"  for {' > '.join(map(fact_text, decision.pursuing))}" if decision.pursuing else ""
        explain(f"{next(numbers):5}  {decision.action}{rule}{goals}")

    return observe


class EpisodeReport:
    """Call `add` after each episode and `finish` at the end. On standard output, a line appears at once."""

    def __init__(
        self,
        domain: Domain,
        plan_dir: Path | None = None,
        as_json: bool = False,
        output: Path | None = None,
        problems: Sequence[Problem] = (),
    ) -> None:
        """The `problems` to come are checked now, so that no plan overwrites another after a long run."""
        self._domain, self._plan_dir, self._as_json, self._output = domain, plan_dir, as_json, output
        self._entries: list[dict[str, object]] = []
        self._lines: list[str] = []
        self._solved = 0
        self._uses: Counter[str] = Counter()
        if plan_dir is not None:
            _prepare(plan_dir, problems)

    def add(self, episode: Episode) -> None:
        facts = {
            "steps": len(episode.decisions),
            "reward": episode.reward,
            "ending": episode.ending.name.lower(),
            "message": _ending(episode),
            "last_rule": episode.last_rule or None,
        }
        is_checked = episode.solved and self._plan_dir and self._domain.models_actions
        if is_checked and (fault := replay(Task(self._domain, episode.problem), Plan(episode.steps)).failure):
            name = name_of(episode.problem)
            raise InputError(f"{name} was solved, but by the domain's actions its plan fails at {fault}")
        self._enter(episode.problem, episode.steps if episode.solved else None, _outcome(episode), facts)

    def add_solution(self, solution: Solution) -> None:
        """What `solve` did on one problem."""
        if (steps := solution.steps) is not None:
            ending, outcome = "solved", f"solved in {counted(len(steps), 'step')}"
        else:
            ending = "time_limit" if solution.out_of_time else "stuck"
            outcome = "unsolved" + " at the time limit" * solution.out_of_time
            outcome += f", stuck on {solution.stuck_on}" if solution.stuck_on else ""
        facts = {
            "steps": None if steps is None else len(steps),
            "ending": ending,
            "message": outcome,
            "stuck_on": solution.stuck_on or None,
            "cycles": solution.cycles,
            "solver_calls": solution.solver_calls,
            "searches": solution.searches,
            "skills_learned": len(solution.learned),
            "learned": [str(skill.head) for skill in solution.learned],
        }
        figures = (
            counted(solution.cycles, "cycle"),
            counted(solution.solver_calls, "solver call"),
            f"{solution.searches} search{'es' * (solution.searches != 1)}",
            f"{counted(len(solution.learned), 'skill')} learned",
        )
        self._enter(solution.problem, steps, f"{outcome}; {', '.join(figures)}", facts)

    def finish(self, facts: Mapping[str, object] | None = None, postscript: str = "") -> bool:
        """Whether every episode was solved. `facts` join the JSON, and the postscript ends the text."""
        total = len(self._entries)
        if total > 1:
            self._say(f"{self._solved} of {total} solved")
        if postscript:
            self._say(f"\n{postscript}")
        if self._as_json:
            summary = {"solved": self._solved, "total": total, "episodes": self._entries}
            write_json({**summary, **(facts or {})}, self._output)
        elif self._output is not None:
            write_result("\n".join(self._lines), self._output)
        return self._solved == total

    def _enter(
        self, problem: Problem, steps: Sequence[Step] | None, line: str, facts: Mapping[str, object]
    ) -> None:
        """`steps` are those of a solution, or None."""
        name, solved = self._name(problem), steps is not None
        plan = None if steps is None else self._save_plan(Plan(tuple(steps)), name)
        self._solved += solved
        entry = {"name": name, "problem": problem.path or None, "solved": solved, **facts}
        self._entries.append({**entry, "plan": plan and str(plan)})
        self._say(f"{name}: {line}{f' -> {plan}' if plan else ''}")

    def _name(self, problem: Problem) -> str:
        """A simulator may give all its tasks one name, but one plan must not replace another."""
        name = name_of(problem)
        if problem.path:
            return name
        self._uses[name] += 1
        return name if self._uses[name] == 1 else f"{name}.{self._uses[name]}"

    def _say(self, line: str) -> None:
        self._lines.append(printable(line))
        if not self._as_json and self._output is None:
            write_result(self._lines[-1])

    def _save_plan(self, plan: Plan, name: str) -> Path | None:
        if self._plan_dir is None:
            return None
        path = self._plan_dir / f"{name}.plan"
        write_atomically(path, write_plan(plan.steps))
        return path


def _ending(episode: Episode) -> str:
    return episode.ending.value + (f" ({episode.detail})" if episode.detail else "")


def _outcome(episode: Episode) -> str:
    steps = counted(len(episode.decisions), "step")
    if episode.solved:
        return f"solved in {steps}"
    last = f"; the last rule to fire was '{episode.last_rule}'" if episode.last_rule else ""
    return f"unsolved after {steps}: {_ending(episode)}{last}"


def _prepare(folder: Path, problems: Sequence[Problem]) -> None:
    owners: dict[str, Problem] = {}
    for problem in problems:
        if (first := owners.setdefault(name := name_of(problem), problem)) is not problem:
            raise InputError(f"{first.path} and {problem.path} would both write {folder / name}.plan")
        check_writable(folder / f"{name}.plan", make_folders=True)
    make_folder(folder)
