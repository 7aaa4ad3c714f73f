"""Serving other goals on the way: a step that the next one would make impossible goes first."""

from __future__ import annotations

from collections.abc import Iterator

from relagent.learners.skills.interpreter.agenda import GoalAgenda
from relagent.learners.skills.interpreter.cycle import Interpreter
from relagent.learners.skills.interpreter.path_search import Protected
from relagent.learners.skills.model.belief_state import BeliefState
from relagent.learners.skills.model.program import Binding, Chance, Goal, Primitive, goal_of, unify
from relagent.logic.formulas import And, Formula, atom_of, conjuncts, substitute
from relagent.pddl.model import Step

_FEW_GOALS = 40  # with no more, a detour is also found by asking each goal what it would do next
_FIRST_CREDIT, _CREDIT_FOR_A_STEP = 2_000, 20  # the work that may go into asking in vain


class Detours:
    """A detour undoes nothing that the present path needs, and none is taken twice, so none can loop.

    The program's chances say which are worth taking. In a small task, a step that another goal's skills
    would take next is a detour too. Those are listed in `found`, for chances to be learned from.
    """

    def __init__(self, situation: BeliefState, agenda: GoalAgenda, asks_goals: bool = True) -> None:
        self.found: list[tuple[Step, Goal]] = []
        self._situation, self._agenda = situation, agenda
        self._asks_goals = asks_goals and len(agenda.goals) <= _FEW_GOALS
        self._credit = _FIRST_CREDIT
        self._taken: set[Step] = set()
        self._named = {name for goal in agenda.goals for name in goal.fact[1:]}
        knowledge = situation.knowledge
        self._chances = [
            _as_condition(chance, knowledge.primitives[chance.call.predicate])
            for chance in knowledge.program.chances
        ]

    def __call__(self, interpreter: Interpreter, step: Step) -> Step:
        if not (self._chances or self._asks_goals):
            return step
        situation, last = self._situation, interpreter.path[-1]
        lost = list(situation.undone_by(last.skill, last.binding))
        above, own = interpreter.needed(), dict.fromkeys(situation.needed_by(last.skill, last.binding), 0)
        needed = Protected(above.achieved, {**above.levels, **own})
        known = (other for pair in self._chances for other in self._last_chances(*pair, lost, needed))
        chosen = next((other for other in known if other != step), None)
        self._credit += _CREDIT_FOR_A_STEP
        if chosen is None and self._asks_goals and self._credit > 0:
            before = situation.budget.work
            chosen = self._asked_for(interpreter, step, lost, needed)
            self._credit -= 0 if chosen else situation.budget.work - before
        if chosen is None:
            return step
        self._taken.add(chosen)
        return chosen

    def _asked_for(
        self, interpreter: Interpreter, step: Step, lost: list[Goal], needed: Protected
    ) -> Step | None:
        situation = self._situation
        primitives = situation.knowledge.primitives.values()
        if not (chances := {s for p in primitives for s in self._last_chances(p, p.start, lost, needed)}):
            return None
        goals = [goal for goal in self._agenda.ready() if goal != interpreter.goal]
        # An object that the task names is moved for the goals that name it. Any other may serve any goal.
        concerned = [set(chance.args).difference(step.args) for chance in chances]
        if all(not own or own & self._named for own in concerned):
            objects = set().union(*concerned)
            goals = [goal for goal in goals if set() in concerned or objects.intersection(goal.fact[1:])]
        survey = self._agenda.chooser.survey()
        for goal in goals:
            if path := survey.path([goal], needed):
                call = path[-1].skill.primitive
                if call and (other := situation.action_of(call, path[-1].binding, starting=True)) in chances:
                    self.found.append((other, goal))
                    return other
        return None

    def _last_chances(
        self, primitive: Primitive, condition: Formula, lost: list[Goal], needed: Protected
    ) -> Iterator[Step]:
        """Its steps that need something which is about to be lost, and undo nothing that is needed."""
        situation = self._situation
        for goal in lost:
            skill = situation.knowledge.direct(primitive, goal.literal)
            for given in (unify(part, goal) for part in skill.start if atom_of(part)):
                if given is None or self._always_clashes(primitive, given, needed):
                    continue
                for binding in situation.bindings(skill.variables, condition, given):
                    if not any(undone in needed for undone in situation.undone_by(skill, binding)):
                        step = situation.action_of(primitive.call, binding, starting=False)
                        if step and step not in self._taken and self._changes_anything(primitive, binding):
                            yield step

    def _always_clashes(self, primitive: Primitive, given: Binding, needed: Protected) -> bool:
        """Whether it undoes a needed goal whatever its other arguments are, which then need not be listed."""
        effects = [goal_of(effect, given) for effect in primitive.effects]
        deleted = (Goal(effect.fact) for effect in effects if not effect.wanted)
        return any(goal in needed and self._situation.holds(goal) and goal not in effects for goal in deleted)

    def _changes_anything(self, primitive: Primitive, binding: Binding) -> bool:
        return not all(self._situation.holds(goal_of(effect, binding)) for effect in primitive.effects)


def _as_condition(chance: Chance, primitive: Primitive) -> tuple[Primitive, Formula]:
    names = dict(zip(chance.call.args, primitive.call.args, strict=True))
    return primitive, And((*conjuncts(primitive.start), substitute(chance.condition, names)))
