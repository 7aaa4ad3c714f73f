"""The blocks world as a simulator."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.protocols import Agent, Percept, Transition
from relagent.logic.formulas import Atom, conjuncts
from relagent.pddl.model import Problem, Step
from relagent.pddl.reader import parse_domain
from relagent.simulators.blocks import optimum, tasks, views
from relagent.simulators.blocks.arrangement import FLOOR, Arrangement, TowerGoal
from relagent.simulators.blocks.domains import FORMS
from relagent.simulators.blocks.expert import PerceptAfterStep, ScriptedBuilder
from relagent.simulators.option_checks import check_choice, check_count
from relagent.simulators.storyboard import chosen_steps

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_BLOCKS = 10_000


class Blocks(PddlEnvironment):
    """Towers of blocks, rearranged by a gripper or by one-step moves."""

    def __init__(self, blocks: int = 5, form: str = "gripper", goal: str = "on") -> None:
        check_choice("form", form, FORMS)
        check_choice("goal", goal, tasks.GOALS)
        check_count("blocks", blocks, tasks.GOALS[goal], MAX_BLOCKS)
        super().__init__(parse_domain(FORMS[form]))
        self._count, self._kind, self._gripper = blocks, goal, form == "gripper"
        self._steps_taken = 0

    def task_for(self, seed: int) -> Problem:
        return tasks.generate(self._count, self._kind, self._gripper, self.domain.name, seed)

    def step(self, action: Step) -> Transition:
        now = super().step(action)
        self._steps_taken += 1
        seen = now.percept
        percept = PerceptAfterStep(
            seen.facts, seen.values, seen.change, step=action, number=self._steps_taken
        )
        return replace(now, percept=percept)

    def expert(self) -> Agent:
        return ScriptedBuilder()

    def fewest_steps(self) -> int:
        """Exact. For a goal of several atoms, raises `LimitError` with more than seven blocks."""
        return optimum.fewest_steps(
            Arrangement.of(self.facts), TowerGoal.of(self.problem.goal), self._gripper
        )

    def view(self) -> str:
        return views.as_text(Arrangement.of(self.facts), self.problem, self._gripper)

    def picture(self, percepts: Sequence[Percept]) -> Figure:
        frames = [(step, Arrangement.of(percepts[step].facts)) for step in chosen_steps(len(percepts))]
        atoms = (part for part in conjuncts(self.problem.goal) if isinstance(part, Atom))
        named = dict.fromkeys(block for atom in atoms for block in atom.args if block != FLOOR)
        return views.as_picture(frames, self.problem, list(named))
