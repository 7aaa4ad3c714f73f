"""All observations as one database, a bit each, so that one query tests a rule on them all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import log2

from relagent.agents.policy import PolicyRule
from relagent.ilp.examples import add, concatenated, typed_objects
from relagent.learners.imitation.facts import Deriver, SharedNames
from relagent.learners.imitation.observations import Observation
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import Types
from relagent.logic.relations import Rows
from relagent.pddl.model import Domain

_WORTH_OF_A_RULE = 0.5  # in bits: even where there is no choice, some rule has to act


@dataclass(frozen=True)
class Agreement:
    """How a rule does on some observations."""

    fires: int  # the mask of those where it proposes an action
    hits: int  # of those, where the teacher's action is among its proposals
    gain: float  # the bits that it saves in saying what the teacher did


class TeacherChoices:
    def __init__(self, domain: Domain, episodes: Sequence[Sequence[Observation]]) -> None:
        self.domain = domain
        self.count = 0
        self.available: dict[str, Rows] = {name: {} for name in domain.actions}
        self._taken: dict[str, Rows] = {name: {} for name in domain.actions}
        self._choices: dict[float, int] = {}  # the observations by the bits that a blind guess needs
        deriver, parts = Deriver(domain), []
        types: dict[str, Types] = {}
        for episode in episodes:
            names = SharedNames(domain, episode[0].problem)
            types.update(names.types)
            parts.append(({names.fact(f): mask for f, mask in deriver.facts(episode).items()}, len(episode)))
            for observation in episode:
                self._add_choice(observation, names)
        self.model = Model((), concatenated(typed_objects(domain, types), parts))
        self.everywhere = (1 << self.count) - 1
        self.predicates = sorted({fact[0] for facts, _ in parts for fact in facts})

    def _add_choice(self, observation: Observation, names: SharedNames) -> None:
        bit = 1 << self.count
        self.count += 1
        for table, steps in ((self.available, observation.available), (self._taken, [observation.action])):
            for step in map(names.step, steps):
                add(table[step.action], step.args, bit)
        blind = round(log2(max(len(observation.available), 1)) * 2) / 2  # to half a bit, to have few masks
        self._choices[blind] = self._choices.get(blind, 0) | bit

    def precision(self, rule: PolicyRule) -> float:
        """Of the observations in which a rule fires, the share where the teacher agrees."""
        fit = self.fit(rule.action.predicate, self.proposals(rule), self.everywhere)
        return fit.hits.bit_count() / max(fit.fires.bit_count(), 1)

    def proposals(self, rule: PolicyRule) -> Table:
        """The available actions that a rule allows. Its first variables must be its action's parameters."""
        given = Table(rule.action.args, self.available[rule.action.predicate])
        return self.model.solve(rule.condition, given, rule.variables[len(given.columns) :], given.columns)

    def fit(self, action: str, proposals: Table, among: int) -> Agreement:
        """Score a rule's proposals by description length, on the observations in the mask `among`.

        The teacher is taken to follow the rule some share of the time, and to pick any of its proposals. So
        an action that was not taken counts only a little against a rule, as it may have been just as good.
        """
        taken, fires, hits = self._taken[action], 0, 0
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
            return Agreement(fires, 0, 0.0)
        right, wrong = hits.bit_count(), (fires ^ hits).bit_count()
        share = right / (right + wrong)
        saved = sum(blind * (hits & mask).bit_count() for blind, mask in self._choices.items())
        # Picking one of n proposals takes about log2(n) bits, which these steps add up to.
        steps = (1, second), (0.6, third), (0.4, fourth), (0.7, fifth)
        spread = sum(bits * (hits & mask).bit_count() for bits, mask in steps)
        entropy = -right * log2(share) - (wrong and wrong * log2(1 - share))
        return Agreement(fires, hits, saved - spread - entropy + _WORTH_OF_A_RULE * right)
