"""Reporting what `solve` did on each problem, in the form that `run` uses."""

from __future__ import annotations

from relagent.agents.episodes import Ending, Episode
from relagent.agents.protocols import Decision
from relagent.cli.episode_report import EpisodeReport
from relagent.learners.skills.solver.solver import Solution
from relagent.pddl.syntax import counted


class SolutionReport(EpisodeReport):
    def add_solution(self, solution: Solution) -> None:
        name, steps, plan = self._name(solution.problem), solution.steps, None
        if steps is not None:
            self._solved += 1
            episode = Episode(solution.problem, tuple(map(Decision, steps)), Ending.SOLVED, 1.0, "")
            plan = self._save_plan(episode, name)
            ending, outcome = "solved", f"solved in {counted(len(steps), 'step')}"
        else:
            ending = "time_limit" if solution.out_of_time else "stuck"
            outcome = "unsolved" + " at the time limit" * solution.out_of_time
            outcome += f", stuck on {solution.stuck_on}" if solution.stuck_on else ""
        self._entries.append(
            {
                "name": name,
                "problem": solution.problem.path or None,
                "solved": solution.solved,
                "steps": None if steps is None else len(steps),
                "ending": ending,
                "message": outcome,
                "stuck_on": solution.stuck_on or None,
                "plan": plan and str(plan),
                "cycles": solution.cycles,
                "solver_calls": solution.solver_calls,
                "searches": solution.searches,
                "skills_learned": len(solution.learned),
                "learned": [str(skill.head) for skill in solution.learned],
            }
        )
        figures = (
            counted(solution.cycles, "cycle"),
            counted(solution.solver_calls, "solver call"),
            f"{solution.searches} search{'es' * (solution.searches != 1)}",
            f"{counted(len(solution.learned), 'skill')} learned",
        )
        self._say(f"{name}: {outcome}; {', '.join(figures)}{f' -> {plan}' if plan else ''}")
