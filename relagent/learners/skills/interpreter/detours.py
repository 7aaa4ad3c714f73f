"""Serving other goals on the way: a step that the next one would make impossible goes first."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from relagent.agents.beliefs import OPEN, OPEN_NOT
from relagent.learners.skills.interpreter.agenda import GoalAgenda
from relagent.learners.skills.interpreter.cycle import Interpreter
from relagent.learners.skills.interpreter.first_match import FirstMatch
from relagent.learners.skills.interpreter.path_search import Protected
from relagent.learners.skills.model.belief_state import BeliefState
from relagent.learners.skills.model.kernels import Kernel
from relagent.learners.skills.model.knowledge import Knowledge, key_of
from relagent.learners.skills.model.program import (
    Binding,
    Chance,
    Goal,
    Macro,
    Primitive,
    Skill,
    goal_of,
    unify,
)
from relagent.logic.formulas import TRUE, Atom, Exists, Formula, Not, substitute
from relagent.pddl.model import Step

_FEW_GOALS = 40  # with no more, a detour is also found by asking each goal what it would do next
_MOST_TRIES = 40  # of objects for one chance, so that a step costs the same in any task
_MOST_SKIPPED = 16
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
        self._misses: Counter[tuple[str, ...]] = Counter()
        self._named = {name for goal in agenda.goals for name in goal.fact[1:]}
        knowledge = situation.knowledge
        self._chances = [_matchable(chance, knowledge) for chance in knowledge.program.chances]
        self._needing: dict[tuple[str, str], list[Formula]] = {}  # by primitive and predicate
        for primitive in knowledge.primitives.values():
            for part in primitive.needs:
                self._needing.setdefault((primitive.name, key_of(part)[0]), []).append(part)
        self._first = FirstMatch(situation, _MOST_TRIES)

    def __call__(self, interpreter: Interpreter, step: Step) -> Step:
        if not (self._chances or self._asks_goals):
            return step
        situation, last = self._situation, interpreter.path[-1]
        lost = interpreter.just_undone
        above, own = interpreter.needed(), dict.fromkeys(situation.needed_by(last.skill, last.binding), 0)
        needed = Protected(above.achieved, {**above.levels, **own})
        chosen = self._by_chance(step, lost, needed)
        self._credit += _CREDIT_FOR_A_STEP
        if chosen is None and self._asks_goals and self._credit > 0:
            before = situation.budget.work
            chosen = self._asked_for(interpreter, step, lost, needed)
            self._credit -= 0 if chosen else situation.budget.work - before
        if chosen is None:
            return step
        self._taken.add(chosen)
        return chosen

    def _by_chance(self, step: Step, lost: Sequence[Goal], needed: Protected) -> Step | None:
        for primitive, kernel, condition in self._chances:
            detour = partial(self._detour, primitive, condition, step, needed)
            for given in self._ended_by(primitive, lost, needed):
                # Where too many objects were tried in vain, the chance is looked for ever more seldom.
                misses = self._misses[key := (primitive.name, *given.values())]
                self._misses[key] += 1
                if misses & misses - 1 and misses % _MOST_SKIPPED:
                    continue
                binding = self._first(kernel, given, needed, detour)
                if not self._first.gave_up:
                    del self._misses[key]
                if binding is not None:
                    return detour(binding)
        return None

    def _asked_for(
        self, interpreter: Interpreter, step: Step, lost: Sequence[Goal], needed: Protected
    ) -> Step | None:
        situation = self._situation
        primitives = situation.knowledge.primitives.values()
        chances = {
            other
            for primitive in primitives
            for given in self._ended_by(primitive, lost, needed)
            for binding in situation.bindings(primitive.parameters, primitive.start, given)
            if (other := self._detour(primitive, TRUE, None, needed, binding))
        }
        if not chances:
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

    def _ended_by(self, primitive: Primitive, lost: Sequence[Goal], needed: Protected) -> Iterator[Binding]:
        """The objects with which it needs something that is about to be lost."""
        for goal in lost:
            for part in self._needing.get((primitive.name, goal.fact[0]), ()):
                given = unify(part, goal)
                if given is not None and not self._always_clashes(primitive, given, needed):
                    yield given

    def _detour(
        self,
        primitive: Primitive,
        condition: Formula,
        meant: Step | None,
        needed: Protected,
        binding: Binding,
    ) -> Step | None:
        """The primitive's step, if it is a new one that undoes nothing which is needed."""
        situation = self._situation
        step = situation.action_of(primitive.call, binding, starting=True)
        if step is None or step == meant or step in self._taken:
            return None
        own, skill = (
            {name: binding[name] for name in primitive.call.args},
            Skill(primitive.call, (), primitive=primitive.call),
        )
        if any(goal in needed for goal in situation.undone_by(skill, own)):
            return None
        return (
            step if self._changes_anything(primitive, own) and situation.satisfies(condition, own) else None
        )

    def _always_clashes(self, primitive: Primitive, given: Binding, needed: Protected) -> bool:
        """Whether it undoes a needed goal whatever its other arguments are, which then need not be listed."""
        deleted = (goal_of(effect.body, given) for effect in primitive.effects if isinstance(effect, Not))
        return any(
            goal in needed
            and self._situation.holds(goal)
            and all(goal != goal_of(effect, given) for effect in primitive.effects)
            for goal in deleted
        )

    def _changes_anything(self, primitive: Primitive, binding: Binding) -> bool:
        return not all(self._situation.holds(goal_of(effect, binding)) for effect in primitive.effects)


def _matchable(chance: Chance, knowledge: Knowledge) -> tuple[Primitive, Kernel, Formula]:
    """Its primitive as a kernel, which also asks for the open goal, and the rest of its condition."""
    primitive = knowledge.primitives[chance.call.predicate]
    condition = substitute(chance.condition, dict(zip(chance.call.args, primitive.call.args, strict=True)))
    (kernel,) = knowledge.kernels(Macro((), (primitive.call,)))
    variables, body = (
        (condition.variables, condition.body) if isinstance(condition, Exists) else ((), condition)
    )
    is_open = isinstance(body, Atom) and body.predicate.startswith((OPEN, OPEN_NOT))
    if is_open and knowledge.is_basic(goal_of(body, {}).fact[0].partition(":")[2]):
        names = {variable.name: f"{variable.name} of the goal" for variable in variables}
        types = (*kernel.types, *((names[variable.name], variable.types) for variable in variables))
        kernel, condition = replace(kernel, needs=(*kernel.needs, goal_of(body, names)), types=types), TRUE
    return primitive, kernel, condition
