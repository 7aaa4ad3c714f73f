"""The goal agenda: which part of a conjunctive goal to work on next, so that parts do not undo each other.

The order is learned. If achieving one sort of goal has always undone another, related to it in the same way,
the first comes before the second.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice

from relagent.learners.skills.interpreter.chooser import Chooser, Effort, effort_for
from relagent.learners.skills.interpreter.goal_parts import goal_parts, is_at_risk, way_to_meet
from relagent.learners.skills.interpreter.path_search import Protected
from relagent.learners.skills.interpreter.ruts import Ruts
from relagent.learners.skills.model.belief_state import BeliefState
from relagent.learners.skills.model.program import (
    Goal,
    Literal,
    Macro,
    Order,
    Precedence,
    SkillProgram,
    goal_of,
    unify,
)
from relagent.logic.formulas import Fact, Variable, atom_of, free_variables, negation_normal

SEEN_IF_UNRELATED = 3  # goals that share no object undo each other by chance now and then
_MOST_TRIED = 40  # goals, of which none has a skill that can start, before that counts as an impasse
_FEW_GOALS = 3  # an object that more goals name, such as a place, says little of which is under way
_FEW_LINKS = 8


class GoalAgenda:
    """`goals` are the literals of the task's goal. `others` are its other parts, which come last.

    It follows the changes of the state, so a question costs little however many goals there are.
    """

    def __init__(
        self,
        situation: BeliefState,
        effort: Effort | None = None,
        macros: Sequence[Macro] | None = None,
        ruts: Ruts | None = None,
    ) -> None:
        self._situation = situation
        self.parts = parts = list(dict.fromkeys(goal_parts(situation, situation.problem.goal)))
        self.goals = [goal_of(part, {}) for part in parts if atom_of(part)]
        self.others = [part for part in parts if not atom_of(part)]
        macros = situation.knowledge.program.macros if macros is None else macros
        self.chooser = Chooser(situation, effort or effort_for(len(self.goals)), macros)
        self.ruts = ruts
        self._derived = [goal for goal in self.goals if goal.fact[0] in situation.knowledge.derived]
        kinds = {(goal.fact[0], goal.wanted) for goal in self.goals}
        risky = {kind for kind in kinds if is_at_risk(situation.knowledge, kind)}
        self._at_risk = [g for g in self.goals if (g.fact[0], g.wanted) in risky] if risky != kinds else []
        self._naming: dict[str, list[Goal]] = {}
        for goal in self.goals:
            for name in goal.fact[1:]:
                self._naming.setdefault(name, []).append(goal)
        self._linked = _neighbours(situation.task.static)
        self._changed = situation.watch()
        self._touched: dict[Goal, None] = {}
        self.reorder()

    def reorder(self) -> None:
        """To be called when the program's orders have changed."""
        program = self._situation.knowledge.program
        before: dict[Goal, list[Goal]] = {goal: [] for goal in self.goals}
        orders = [Order(p.first, p.second) for p in orders_in_force(program)] + program.orders
        for first, second in dict.fromkeys(pair for order in orders for pair in self._pairs(order)):
            before[second].append(first)
        self._order = _topological(before)
        rank = {goal: number for number, goal in enumerate(self._order)}
        self._after: dict[Goal, list[Goal]] = {goal: [] for goal in self.goals}
        self._waits = dict.fromkeys(self.goals, 0)
        for goal, firsts in before.items():
            for first in firsts:
                if rank[first] < rank[goal]:
                    self._after[first].append(goal)
                    self._waits[goal] += 1
        self._start_over()

    def _pairs(self, order: Order) -> Iterator[tuple[Goal, Goal]]:
        """The goals that match the first literal are joined with the condition, and then with the second."""
        situation = self._situation
        bound = dict.fromkeys((*free_variables(order.first), *free_variables(order.condition)))
        shared = [name for name in free_variables(order.second) if name in bound]
        seconds: dict[tuple[str, ...], list[Goal]] = {}
        for goal in self.goals:
            if (binding := unify(order.second, goal)) is not None:
                seconds.setdefault(tuple(binding[name] for name in shared), []).append(goal)
        for goal in self.goals if seconds else ():
            if (given := unify(order.first, goal)) is not None:
                for whole in situation.bindings([*map(Variable, bound)], order.condition, given, most=None):
                    later = seconds.get(tuple(whole[name] for name in shared), ())
                    yield from ((goal, other) for other in later if other != goal)

    def achieved(self) -> Collection[Goal]:
        """The goals that hold, and wait for none that does not. A later question may change the answer."""
        self._catch_up()
        return self._settled

    def ready(self) -> Collection[Goal]:
        """The goals that do not hold and wait for no other."""
        self._catch_up()
        return self._ready

    def nearest(self) -> Goal | None:
        """The ready goal with the cheapest skill path, or None if all goals hold.

        Those at risk go first. Only a few are compared, first those whose objects were last acted on, or are
        next to such.
        """
        ready, most = self.ready(), self.chooser.effort.compared
        unmet = [] if ready else [part for part in self.others if not self._situation.model.holds(part)]
        if self.ruts:
            self.ruts.note_progress(len(self._settled) + (0 if ready else len(self.others) - len(unmet)))
        for part in unmet:
            if way := way_to_meet(self._situation, negation_normal(part), self.chooser.survey().distance):
                return way[0]
        ready = dict.fromkeys(islice(filter(ready.__contains__, self._at_risk), most)) or ready
        if len(ready) <= 1:
            return next(iter(ready), None)
        lately = [] if len(ready) <= most else [goal for goal in reversed(self._touched) if goal in ready]
        self._touched = dict.fromkeys(reversed(lately[: 10 * most]))
        candidates = iter(dict.fromkeys([*lately[: most - 1], *islice(ready, _MOST_TRIED)]))
        while batch := list(islice(candidates, most)):
            if path := self.chooser.survey().path(batch, Protected()):
                return path[0].goal
        return next(iter(ready))

    def _start_over(self) -> None:
        self._changed.clear()
        self._settled: dict[Goal, None] = {}
        self._ready = dict.fromkeys(goal for goal in self._order if not self._waits[goal])
        self._waiting = dict(self._waits)
        self._settle(list(self._ready))

    def _catch_up(self) -> None:
        changed = [Goal(fact, wanted) for fact in self._changed for wanted in (True, False)] + self._derived
        names = [name for fact in self._changed for name in fact[1:]]
        near = [other for name in names for other in self._linked.get(name, ())]
        for name in (*near, *names):
            self._touch(self._naming.get(name, ()))
        self._changed.clear()
        for goal in changed:
            if goal in self._settled and not self._situation.holds(goal):
                if self._after[goal]:
                    self._start_over()
                    return
                del self._settled[goal]
                self._ready[goal] = None
        self._settle([goal for goal in changed if goal in self._ready])

    def _touch(self, goals: Collection[Goal]) -> None:
        """Those that name an object which was just acted on move to the end of `_touched`."""
        if len(goals) <= _FEW_GOALS:
            for goal in goals:
                self._touched.pop(goal, None)
                self._touched[goal] = None

    def _settle(self, goals: list[Goal]) -> None:
        for goal in goals:
            if goal in self._ready and self._situation.holds(goal):
                del self._ready[goal]
                self._settled[goal] = None
                for later in self._after[goal]:
                    self._waiting[later] -= 1
                    if not self._waiting[later]:
                        self._ready[later] = None
                        goals.append(later)

    def note(self, achieved: Goal, held: Iterable[Goal]) -> None:
        """Counts which of the goals that `held` were undone by achieving one."""
        program = self._situation.knowledge.program
        before = [(p.first, p.second) for p in orders_in_force(program)]
        for other in held:
            pair = _pattern(achieved, other)
            if pair != _pattern(other, achieved):
                old = program.precedences.get(pair, Precedence(*pair, 0, 0))
                undone = not self._situation.holds(other)
                program.precedences[pair] = Precedence(*pair, old.undone + undone, old.seen + 1)
        if before != [(p.first, p.second) for p in orders_in_force(program)]:
            self.reorder()


def orders_in_force(program: SkillProgram) -> list[Precedence]:
    """The precedences without an exception. Of two that contradict each other, the better attested."""

    def is_sure(precedence: Precedence) -> bool:
        related = not set(free_variables(precedence.first)).isdisjoint(free_variables(precedence.second))
        return precedence.undone == precedence.seen >= (1 if related else SEEN_IF_UNRELATED)

    def stands(precedence: Precedence) -> bool:
        reverse = program.precedences.get(
            _pattern(goal_of(precedence.second, {}), goal_of(precedence.first, {}))
        )
        return reverse is None or not is_sure(reverse) or reverse.seen < precedence.seen

    return [
        precedence
        for precedence in program.precedences.values()
        if is_sure(precedence) and stands(precedence)
    ]


def _neighbours(static: Iterable[Fact]) -> dict[str, list[str]]:
    """The objects that facts of two arguments link each object to, where those are few, as on a grid."""
    linked: dict[str, list[str]] = {}
    for fact in static:
        if len(fact) == 3:
            linked.setdefault(fact[1], []).append(fact[2])
    return {name: others for name, others in linked.items() if len(others) <= _FEW_LINKS}


def _pattern(first: Goal, second: Goal) -> tuple[Literal, Literal]:
    names = {name: f"?x{n}" for n, name in enumerate(dict.fromkeys((*first.fact[1:], *second.fact[1:])), 1)}
    one, other = (
        Goal((goal.fact[0], *map(names.__getitem__, goal.fact[1:])), goal.wanted) for goal in (first, second)
    )
    return one.literal, other.literal


def _topological(before: dict[Goal, list[Goal]]) -> list[Goal]:
    """Each goal after those that it waits for. A cycle is cut where it is found."""
    order, seen = [], set()
    for root in before:
        stack = [(root, iter(before[root]))] if root not in seen else []
        seen.add(root)
        while stack:
            if (earlier := next((goal for goal in stack[-1][1] if goal not in seen), None)) is None:
                order.append(stack.pop()[0])
            else:
                seen.add(earlier)
                stack.append((earlier, iter(before[earlier])))
    return order
