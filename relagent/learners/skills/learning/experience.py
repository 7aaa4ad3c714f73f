"""Specialising a start condition that proved too general, with a literal (a proviso) that holds in all the
skill's recent successes and not in its failure.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product

from relagent.agents.beliefs import goal_facts
from relagent.learners.skills.learning.composition import remember
from relagent.learners.skills.model.actors import Actor, InModel
from relagent.learners.skills.model.belief_state import BeliefState
from relagent.learners.skills.model.knowledge import Knowledge, key_of
from relagent.learners.skills.model.program import Binding, Skill, goal_of
from relagent.logic.formulas import (
    EQUALS,
    Atom,
    Exists,
    Fact,
    Formula,
    Not,
    Variable,
    for_some,
    signed_atoms,
)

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
    """The recent successes of each skill. They last for one run; what is concluded from them is stored.

    Skills that achieve the same goal with the same primitive are kin. They succeed and are narrowed together.
    """

    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._successes: dict[Hashable, deque[Use]] = {}
        self._pending: list[tuple[int, int | None, Use]] = []

    def snapshot(self, situation: BeliefState) -> frozenset[Fact] | None:
        facts = situation.percept.facts
        return frozenset((*facts, *goal_facts(situation.problem.goal))) if len(facts) <= _MOST_FACTS else None

    def worked(self, use: Use, actor: Actor | None = None) -> Skill:
        """The skill joins the program. Given an actor, it is a success only once confirmed."""
        kin = next(self._kin_of(use.skill), use.skill)
        skill = remember(self._knowledge, replace(use.skill, provided=kin.provided))
        if actor is None:
            self._succeeded(use)
        else:
            self._pending.append((len(actor.steps), actor.key, use))
        return skill

    def confirm(self, actor: Actor) -> None:
        """For when a goal of the task is reached. Uses on branches that were taken back are dropped."""
        for steps, key, use in self._pending:
            if not isinstance(actor, InModel) or actor.keys[steps : steps + 1] == [key]:
                self._succeeded(use)
        self._pending.clear()

    def forget_pending(self) -> None:
        self._pending.clear()

    def _succeeded(self, use: Use) -> None:
        """Records a success, and drops each proviso that it contradicts."""
        if use.facts is None:
            return
        self._successes.setdefault(_kin(use.skill), deque(maxlen=_SUCCESSES_KEPT)).append(use)
        if provisos := {p for skill in self._kin_of(use.skill) for p in skill.provided}:
            true = _features(use)
            wrong = {p for p in provisos if (p.body in true if isinstance(p, Not) else p not in true)}
            self._knowledge.set_skills(
                replace(skill, provided=tuple(p for p in skill.provided if p not in wrong))
                if _kin(skill) == _kin(use.skill)
                else skill
                for skill in self._knowledge.program.skills
            )

    def _kin_of(self, skill: Skill) -> Iterator[Skill]:
        return (own for own in self._knowledge.own_skills(key_of(skill.head)) if _kin(own) == _kin(skill))

    def narrowings(self, path: Iterable[Use]) -> Iterator[list[Skill]]:
        """Programs with one more proviso, which rules out a use on a failed path but no success."""
        options, skills = [], self._knowledge.program.skills
        for use in path:
            successes = [_features(success) for success in self._successes.get(_kin(use.skill), ())]
            if use.facts is not None and successes and len(use.skill.provided) < _MOST_PROVISOS:
                failure = _features(use)
                provisos = [
                    *(set.intersection(*successes) - failure),
                    *map(Not, failure.difference(*successes)),
                ]
                options += [(self._doubt(p, len(successes)), str(p), use.skill, p) for p in provisos]
        for *_, culprit, proviso in sorted(options, key=lambda option: option[:2]):
            # Its kin of one step needs no learning to be used, so it must be listed to be narrowed.
            direct = [
                s for s in self._knowledge.skills_for(goal_of(culprit.head, {})) if _kin(s) == _kin(culprit)
            ]
            yield [
                replace(skill, provided=(*skill.provided, proviso)) if _kin(skill) == _kin(culprit) else skill
                for skill in dict.fromkeys([*skills, *direct])
            ]

    def _doubt(self, proviso: Formula, successes: int) -> float:
        """Ranks provisos. The lowest is a static fact about the skill's own objects, in many successes."""
        ((atom, _),) = signed_atoms(proviso)
        vague = isinstance(proviso.body if isinstance(proviso, Not) else proviso, Exists)
        return (
            1 + 2 * vague + 2 * (not self._knowledge.is_static(atom.predicate)) + len(atom.args) / 4
        ) / successes


def _kin(skill: Skill) -> Hashable:
    return (skill.head, skill.primitive, skill.variables) if skill.primitive else skill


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
            yield for_some(others, Atom(fact[0], args))
