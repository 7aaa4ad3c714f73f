"""How well a domain agrees with labelled examples, and with the true rules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from relagent.learners.derived.gte import TrainingExample
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Rule, size


def under_rules(models: Sequence[Model], rules: Iterable[Rule]) -> list[Model]:
    """The same states under other rules."""
    if not models:
        return []
    program = models[0].program.revised(rules)
    return [Model(program, model.database) for model in models]


def misclassified(models: Sequence[Model], examples: Iterable[TrainingExample]) -> list[TrainingExample]:
    """The positive examples that the model of their plan does not derive, and the negative ones it does."""
    return [
        each
        for each in examples
        if (models[each.plan].facts(each.fact[0]).get(each.fact[1:], 0) >> each.state & 1) != each.positive
    ]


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
