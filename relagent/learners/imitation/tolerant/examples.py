"""All observations as one database, a bit each, so that one query tests a rule on them all."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import log2

from relagent.agents.beliefs import goal_facts, open_rules
from relagent.agents.policy import PolicyRule
from relagent.learners.imitation.observations import Observation
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import Fact, Types
from relagent.logic.relations import Database, Objects, Rows
from relagent.pddl.model import Domain, Problem
from relagent.planning.task import objects_of

_WORTH_OF_A_RULE = 0.5  # in bits: even where there is no choice, some rule has to act


@dataclass(frozen=True)
class Fit:
    """How a rule does on some observations."""

    fires: int  # the mask of those where it proposes an action
    hits: int  # of those, where the teacher's action is among its proposals
    gain: float  # the bits that it saves in saying what the teacher did


class Examples:
    """Objects are renamed by their type and rank, so that different problems share their rows."""

    def __init__(self, domain: Domain, observations: Sequence[Observation]) -> None:
        self.domain = domain
        self.everywhere = (1 << len(observations)) - 1
        self.available: dict[str, Rows] = {name: {} for name in domain.actions}
        self.taken: dict[str, Rows] = {name: {} for name in domain.actions}
        self._choices: dict[float, int] = {}  # the observations by the bits that a blind guess needs
        masks: dict[Fact, int] = {}
        types: dict[str, set[str]] = {}
        start = 0
        for _, group in groupby(observations, key=lambda observation: id(observation.problem)):
            episode = list(group)
            names = _canonical_names(domain, episode[0].problem, types)
            for fact, mask in _described(domain, episode).items():
                renamed = (fact[0], *map(names.__getitem__, fact[1:]))
                masks[renamed] = masks.get(renamed, 0) | mask << start
            for bit, observation in enumerate(episode, start):
                for table, steps in (
                    (self.available, observation.available),
                    (self.taken, [observation.action]),
                ):
                    for step in steps:
                        rows, row = table[step.action], tuple(map(names.__getitem__, step.args))
                        rows[row] = rows.get(row, 0) | 1 << bit
                blind = round(log2(max(len(observation.available), 1)) * 2) / 2
                self._choices[blind] = self._choices.get(blind, 0) | 1 << bit
            start += len(episode)
        self.model = Model((), Database(Objects(types), masks, len(observations)))
        self.predicates = sorted({fact[0] for fact in masks})

    def precision(self, rule: PolicyRule) -> float:
        """Of the observations in which a rule fires, the share where the teacher agrees."""
        fit = self.fit(rule.action.predicate, self.proposals(rule), self.everywhere)
        return fit.hits.bit_count() / max(fit.fires.bit_count(), 1)

    def proposals(self, rule: PolicyRule) -> Table:
        """For a rule whose first variables are its action's parameters."""
        given = Table(rule.action.args, self.available[rule.action.predicate])
        return self.model.solve(rule.condition, given, rule.variables[len(given.columns) :], given.columns)

    def fit(self, action: str, proposals: Table, among: int) -> Fit:
        """The teacher is taken to follow the rule some share of the time, and to pick any of its proposals.

        So an action that was not taken counts only a little against a rule, as it may have been just as good.
        """
        taken, fires, hits = self.taken[action], 0, 0
        second = third = fourth = fifth = 0  # where at least so many actions are proposed
        for row, mask in proposals.rows.items():
            fifth |= fourth & mask
            fourth |= third & mask
            third |= second & mask
            second |= fires & mask
            fires |= mask
            hits |= mask & taken.get(row, 0)
        fires, hits = fires & among, hits & among
        if not hits:
            return Fit(fires, 0, 0.0)
        right, wrong = hits.bit_count(), (fires ^ hits).bit_count()
        share = right / (right + wrong)
        saved = sum(blind * (hits & mask).bit_count() for blind, mask in self._choices.items())
        spread = sum(
            w * (hits & m).bit_count() for w, m in ((1, second), (0.6, third), (0.4, fourth), (0.7, fifth))
        )
        doubt = -right * log2(share) - (wrong and wrong * log2(1 - share))
        return Fit(fires, hits, saved - spread - doubt + _WORTH_OF_A_RULE * right)


def _canonical_names(domain: Domain, problem: Problem, types: dict[str, set[str]]) -> dict[str, str]:
    names = {name: name for name in domain.constants}
    types.update((name, domain.supertypes(own)) for name, own in domain.constants.items())
    ranks: Counter[Types] = Counter()
    for name, own in problem.objects.items():
        if name not in names:
            ranks[own] += 1
            names[name] = f"{' '.join(own)} {ranks[own]}"
            if names[name] not in types:
                types[names[name]] = domain.supertypes(own)
    return names


def _described(domain: Domain, episode: Sequence[Observation]) -> dict[Fact, int]:
    """The basic, derived and goal facts of some observations of one problem."""
    problem = episode[0].problem
    goals = list(goal_facts(problem.goal))
    asked = sorted({fact[0].partition(":")[2] for fact in goals})
    database = Database.of_states(objects_of(domain, problem), [each.facts for each in episode], goals)
    basic = list(database.relations)
    model = Model((*domain.rules, *open_rules(domain, asked)), database)
    return {
        (p, *row): mask for p in (*basic, *model.program.rules_of) for row, mask in model.facts(p).items()
    }
