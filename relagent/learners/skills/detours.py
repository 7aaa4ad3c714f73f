"""Serving other goals on the way: a step that the next one would make impossible goes first."""

from __future__ import annotations

from relagent.learners.skills.agenda import COMPARED, Agenda
from relagent.learners.skills.interpreter import Interpreter
from relagent.learners.skills.knowledge import call_of
from relagent.learners.skills.paths import Protected, Survey
from relagent.learners.skills.program import atom_of, unify
from relagent.learners.skills.situation import Instance, Situation
from relagent.pddl.model import Step


class Detours:
    """A detour undoes nothing that the present path needs, and none is taken twice, so none can loop."""

    def __init__(self, situation: Situation, agenda: Agenda) -> None:
        self._situation, self._agenda = situation, agenda
        self._taken: set[Step] = set()
        self._named = {name for goal in agenda.goals for name in goal.fact[1:]}

    def __call__(self, interpreter: Interpreter, step: Step) -> Step:
        situation, first, last = self._situation, interpreter.path[0], interpreter.path[-1]
        needed = {**interpreter.needed(), **dict.fromkeys(situation.needed_by(last.skill, last.binding), 0)}
        if not (chances := self._last_chances(last, needed)):
            return step
        goals = [goal for goal in self._agenda.ready() if goal != interpreter.goal]
        # An object that the task names is moved for the goals that name it. Any other may serve any goal.
        concerned = [set(chance.args).difference(step.args) for chance in chances]
        if all(not own or own & self._named for own in concerned):
            objects = set().union(*concerned)
            goals = [goal for goal in goals if set() in concerned or objects.intersection(goal.fact[1:])]
        # What one goal is going to use up, the next must find elsewhere.
        survey, reserved = Survey(situation), set(situation.undone_by(first.skill, first.binding))
        for goal in goals[:COMPARED]:
            if path := survey.path(goal, needed, reserved):
                reserved.update(situation.undone_by(path[0].skill, path[0].binding))
                call = path[-1].skill.primitive
                if call and (other := situation.action_of(call, path[-1].binding, starting=True)) in chances:
                    self._taken.add(other)
                    return other
        return step

    def _last_chances(self, last: Instance, needed: Protected) -> set[Step]:
        """The steps that need something which the next one undoes, and undo nothing that is needed."""
        situation, knowledge, found = self._situation, self._situation.knowledge, set()
        for lost in situation.undone_by(last.skill, last.binding):
            for primitive in knowledge.primitives.values():
                skill = knowledge.direct(primitive, lost.literal)
                for given in (unify(part, lost) for part in skill.start if atom_of(part)):
                    for binding in (
                        situation.bindings(skill.variables, primitive.start, given)
                        if given is not None
                        else ()
                    ):
                        if needed.keys().isdisjoint(situation.undone_by(skill, binding)):
                            found.add(situation.action_of(call_of(primitive), binding, starting=False))
        return {step for step in found if step and step not in self._taken}
