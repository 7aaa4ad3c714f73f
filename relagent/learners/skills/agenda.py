"""A goal that is a conjunction: which part to work on next, in an order that does not undo itself.

The order is learned. If achieving one sort of goal has always undone another, related to it in the same way,
the first comes before the second.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from relagent.learners.skills.paths import Survey
from relagent.learners.skills.program import Goal, Literal, Precedence, SkillProgram, atom_of, goal_of, unify
from relagent.learners.skills.situation import Situation
from relagent.logic.formulas import (
    And,
    Atom,
    Forall,
    Formula,
    Imply,
    conjuncts,
    free_variables,
    predicates_in,
    substitute,
)
from relagent.pddl.model import Domain

SEEN_IF_UNRELATED = 3  # goals that share no object undo each other by chance now and then
COMPARED = 40  # goals whose expected steps are compared, to find the nearest


class Agenda:
    """`goals` are the literals of the task's goal. `others` are its parts that no skill can be about."""

    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        parts = list(dict.fromkeys(_parts(situation, situation.problem.goal)))
        self.goals = [goal_of(part, {}) for part in parts if atom_of(part)]
        self.others = [part for part in parts if not atom_of(part)]
        self.reorder()

    def reorder(self) -> None:
        """To be called when the program's precedences have changed."""
        self._before: dict[Goal, list[Goal]] = {goal: [] for goal in self.goals}
        for precedence in active(self._situation.knowledge.program):
            shared = [v for v in free_variables(precedence.first) if v in free_variables(precedence.second)]
            firsts: dict[tuple[str, ...], list[Goal]] = {}
            for goal in self.goals:
                if (binding := unify(precedence.first, goal)) is not None:
                    firsts.setdefault(tuple(binding[v] for v in shared), []).append(goal)
            for goal in self.goals:
                if (binding := unify(precedence.second, goal)) is not None:
                    self._before[goal] += [
                        g for g in firsts.get(tuple(binding[v] for v in shared), ()) if g != goal
                    ]
        self._order = _topological(self._before)

    def achieved(self) -> list[Goal]:
        """Those that hold and that nothing still to be done is known to undo."""
        return self._survey_goals()[0]

    def ready(self) -> list[Goal]:
        """The goals that do not hold and wait for no other."""
        return self._survey_goals()[1]

    def nearest_first(self) -> list[Goal]:
        ready, survey = self.ready(), Survey(self._situation)
        return sorted(ready[:COMPARED], key=survey.cost) + ready[COMPARED:] if len(ready) > 1 else ready

    def _survey_goals(self) -> tuple[list[Goal], list[Goal]]:
        settled, ready, waiting = [], [], set[Goal]()
        for goal in self._order:
            if not waiting.isdisjoint(self._before[goal]):
                waiting.add(goal)
            elif self._situation.holds(goal):
                settled.append(goal)
            else:
                ready.append(goal)
                waiting.add(goal)
        return settled, ready

    def note(self, achieved: Goal, held: Iterable[Goal]) -> bool:
        """Counts which of the goals that `held` were undone by achieving one. Tells if the order changed."""
        program = self._situation.knowledge.program
        before = active(program)
        for other in held:
            pair = _pattern(achieved, other)
            if pair != _pattern(other, achieved):
                old = program.precedences.get(pair, Precedence(*pair, 0, 0))
                undone = not self._situation.holds(other)
                program.precedences[pair] = Precedence(*pair, old.undone + undone, old.seen + 1)
        if changed := [(p.first, p.second) for p in before] != [(p.first, p.second) for p in active(program)]:
            self.reorder()
        return changed


def active(program: SkillProgram) -> list[Precedence]:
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


def _parts(situation: Situation, goal: Formula) -> Iterator[Formula]:
    """The conjuncts, with each `forall` spelt out over the objects that its unchanging conditions admit."""
    for part in conjuncts(goal):
        if isinstance(part, Forall):
            body = part.body
            fixed = isinstance(body, Imply) and all(
                map(situation.knowledge.is_static, predicates_in(body.condition))
            )
            condition, body = (
                (body.condition, body.consequence) if fixed and isinstance(body, Imply) else (And(), body)
            )
            for binding in situation.bindings(part.variables, condition, {}, most=None):
                yield from _parts(situation, substitute(body, binding))
        elif isinstance(part, Atom) and (
            definition := _universal_definition(situation.knowledge.domain, part)
        ):
            yield from _parts(situation, definition)
        else:
            yield part


def _universal_definition(domain: Domain, atom: Atom) -> Formula | None:
    """What a derived atom stands for, if it is just a name for a `forall` over basic facts."""
    match [rule for rule in domain.rules if rule.head.predicate == atom.predicate]:
        case [rule] if isinstance(rule.body, Forall) and predicates_in(rule.body).isdisjoint(domain.derived):
            binding = unify(rule.head, goal_of(atom, {}))
            return None if binding is None else substitute(rule.body, binding)
    return None
