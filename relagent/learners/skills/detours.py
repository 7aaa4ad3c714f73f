"""Serving other goals on the way: a step that the next one would make impossible goes first."""

from __future__ import annotations

from relagent.learners.skills.agenda import COMPARED, Agenda
from relagent.learners.skills.interpreter import Interpreter
from relagent.learners.skills.paths import Survey
from relagent.learners.skills.program import Goal
from relagent.learners.skills.situation import Situation
from relagent.pddl.model import Step


class Detours:
    """A detour undoes nothing that the present path needs, and none is taken twice, so none can loop."""

    def __init__(self, situation: Situation, agenda: Agenda) -> None:
        self._situation, self._agenda = situation, agenda
        self._taken: set[Step] = set()

    def __call__(self, interpreter: Interpreter, step: Step) -> Step:
        situation, last = self._situation, interpreter.path[-1]
        needed = interpreter.needed() | set(situation.needed_by(last.skill, last.binding))
        lost: set[Goal] = set(situation.undone_by(last.skill, last.binding))
        survey = Survey(situation)
        for goal in self._agenda.ready()[:COMPARED]:
            if goal != interpreter.goal and (path := survey.path(goal, needed)):
                skill, binding = path[-1].skill, path[-1].binding
                if lost.isdisjoint(situation.needed_by(skill, binding)) or needed & set(
                    situation.undone_by(skill, binding)
                ):
                    continue
                other = skill.primitive and situation.action_of(skill.primitive, binding, starting=True)
                if other and other not in self._taken:
                    self._taken.add(other)
                    return other
        return step
