"""Narrowing a start condition that proved too general, by what sets a failure apart from the successes."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product

from relagent.agents.beliefs import goal_facts
from relagent.learners.skills.composition import remember
from relagent.learners.skills.knowledge import Knowledge
from relagent.learners.skills.program import Binding, Skill
from relagent.learners.skills.situation import Situation
from relagent.logic.formulas import EQUALS, Atom, Exists, Fact, Formula, Not, Variable, signed_atoms

_SUCCESSES_KEPT = 40
_MOST_FACTS = 3000  # in a larger state, skills are used but not watched
_MOST_PROVISOS = 4


@dataclass(frozen=True, eq=False)
class Use:
    """A skill instance, and the facts when it started."""

    skill: Skill
    binding: Binding
    facts: frozenset[Fact] | None


class Experience:
    """The recent successes of each skill. They last for one run; what is concluded from them is stored."""

    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._successes: dict[Skill, deque[Use]] = {}

    def snapshot(self, situation: Situation) -> frozenset[Fact] | None:
        facts = situation.percept.facts
        return frozenset((*facts, *goal_facts(situation.problem.goal))) if len(facts) <= _MOST_FACTS else None

    def worked(self, use: Use) -> Skill:
        """The skill joins the program. A proviso that this success contradicts was mere chance."""
        skill = remember(self._knowledge, use.skill)
        if use.facts is None:
            return skill
        self._successes.setdefault(skill, deque(maxlen=_SUCCESSES_KEPT)).append(use)
        if skill.provided:
            true = _features(use)
            kept = (p for p in skill.provided if (p.body not in true if isinstance(p, Not) else p in true))
            skill = self._put(replace(skill, provided=tuple(kept)))
        return skill

    def blame(self, path: Iterable[Use]) -> bool:
        """Narrows the skill on a path that is the most clearly out of its depth. Tells if there was one."""
        options = []
        for use in path:
            successes = [_features(success) for success in self._successes.get(use.skill, ())]
            if use.facts is not None and successes and len(use.skill.provided) < _MOST_PROVISOS:
                failure = _features(use)
                provisos = [
                    *(set.intersection(*successes) - failure),
                    *map(Not, failure.difference(*successes)),
                ]
                options += [
                    (self._doubt(proviso, len(successes)), str(proviso), use.skill, proviso)
                    for proviso in provisos
                ]
        if not options:
            return False
        *_, skill, proviso = min(options, key=lambda option: option[:2])
        skill = remember(self._knowledge, skill)
        if proviso in skill.provided:
            return False
        self._put(replace(skill, provided=(*skill.provided, proviso)))
        return True

    def _doubt(self, proviso: Formula, successes: int) -> float:
        """The likeliest cause is a lasting fact about the skill's own objects, seen in many successes."""
        ((atom, _),) = signed_atoms(proviso)
        vague = isinstance(proviso.body if isinstance(proviso, Not) else proviso, Exists)
        return (
            1 + 2 * vague + 2 * (not self._knowledge.is_static(atom.predicate)) + len(atom.args) / 4
        ) / successes

    def _put(self, skill: Skill) -> Skill:
        self._knowledge.set_skills(skill if own == skill else own for own in self._knowledge.program.skills)
        return skill


def _features(use: Use) -> set[Formula]:
    """Each fact about the instance's objects, put in terms of the skill's variables."""
    names: dict[str, list[str]] = {}
    for variable, name in sorted(use.binding.items()):
        names.setdefault(name, []).append(variable)
    found: set[Formula] = {Atom(EQUALS, pair) for same in names.values() for pair in combinations(same, 2)}
    for fact in use.facts or ():
        if len(fact) == 1 or not names.keys().isdisjoint(fact[1:]):
            found.update(_lifted(fact, names))
    return found


def _lifted(fact: Fact, names: dict[str, list[str]]) -> Iterator[Formula]:
    choices = [[*names.get(name, ()), f"?other{position}"] for position, name in enumerate(fact[1:], 1)]
    for args in product(*choices):
        others = tuple(Variable(arg) for arg in args if arg.startswith("?other"))
        if len(others) < len(args) or not args:
            yield Exists(others, Atom(fact[0], args)) if others else Atom(fact[0], args)
