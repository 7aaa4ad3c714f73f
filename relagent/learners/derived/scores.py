"""How well a domain agrees with plans, with labelled examples, and with the true rules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from relagent.learners.derived.gte import Example
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Rule, size
from relagent.logic.relations import Rows
from relagent.pddl.model import Attempt, Domain, Plan
from relagent.planning.replay import Failure, replay_all


@dataclass(frozen=True)
class Unexplained:
    """A plan that does not replay as it went in the real world."""

    attempt: Attempt
    should_work: bool
    message: str
    step: int | None = None
    basic: bool = False  # what fails is no derived condition, so the cause may lie outside the rules

    def __str__(self) -> str:
        return f"{self.attempt.plan.path}: {self.message}"


def unexplained(
    domain: Domain, valid: Sequence[Attempt], invalid: Sequence[Attempt] = ()
) -> list[Unexplained]:
    """The valid plans that fail, and the invalid ones that work or fail elsewhere than their comment says."""
    found = [
        Unexplained(verdict.attempt, True, f"should work, but fails at {failure}", failure.number)
        for verdict in replay_all(domain, valid)
        if (failure := verdict.failure)
    ]
    for verdict in replay_all(domain, invalid):
        failure, plan = verdict.failure, verdict.attempt.plan
        if failure is None:
            found.append(Unexplained(verdict.attempt, False, f"{_should_fail(plan)}, but works"))
        elif fails_elsewhere(plan, failure):
            message = f"{_should_fail(plan)}, but fails at {failure}"
            found.append(Unexplained(verdict.attempt, False, message, failure.number))
    return found


def fails_elsewhere(plan: Plan, failure: Failure) -> bool:
    """Whether the plan's comment names another place than that of the failure."""
    return plan.fails_at not in (None, failure.number or "goal")


def _should_fail(plan: Plan) -> str:
    if plan.fails_at is None:
        return "should fail"
    return "should fail at the goal" if plan.fails_at == "goal" else f"should fail at step {plan.fails_at}"


def under_rules(models: Sequence[Model], rules: Iterable[Rule]) -> list[Model]:
    """The same states under other rules."""
    if not models:
        return []
    program = models[0].program.revised(rules)
    return [Model(program, model.database) for model in models]


def misclassified(models: Sequence[Model], examples: Iterable[Example]) -> list[Example]:
    """The positive examples that the model of their plan does not derive, and the negative ones it does."""
    return [
        each
        for each in examples
        if (models[each.plan].facts(each.fact[0]).get(each.fact[1:], 0) >> each.state & 1) != each.positive
    ]


def differing(one: Rows, other: Rows) -> Rows:
    """The facts on which two relations differ, each with the states where they do."""
    if one is other:  # a revised model shares the relations that stay
        return {}
    return {row: mask for row in one.keys() | other.keys() if (mask := one.get(row, 0) ^ other.get(row, 0))}


def f1_scores(
    truths: Sequence[Model], guesses: Sequence[Model], states: Sequence[int], predicates: Iterable[str]
) -> dict[str, float]:
    """For each predicate, F1 over all its facts. `states` has a mask for each pair of models."""
    scores = {}
    for predicate in predicates:
        agreed = claimed = 0
        for truth, guess, mask in zip(truths, guesses, states, strict=True):
            true, found = truth.facts(predicate), guess.facts(predicate)
            agreed += sum((mask & where & found.get(row, 0)).bit_count() for row, where in true.items())
            claimed += sum((mask & where).bit_count() for where in (*true.values(), *found.values()))
        scores[predicate] = 2 * agreed / claimed if claimed else 1.0
    return scores


def literal_count(rules: Iterable[Rule]) -> int:
    return sum(size(rule.body) for rule in rules)
