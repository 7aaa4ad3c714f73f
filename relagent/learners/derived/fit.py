"""How well the rules learned so far fit the training examples."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from relagent.ilp.terms import general_head
from relagent.learners.derived.bindings import Bindings, PartialRule
from relagent.learners.derived.gte import TrainingExample
from relagent.learners.derived.scores import misclassified, under_rules
from relagent.logic.evaluator import Model, TooManyRowsError
from relagent.logic.formulas import Rule
from relagent.pddl.model import Domain

_QUERY_BUDGET = 100_000  # rows that one candidate may make in the states of one plan


@dataclass(frozen=True)
class TrainingFit:
    """A theory, with the examples that it gets wrong."""

    trusted: Sequence[Rule]  # given rules that stay
    learned: Sequence[Rule]
    models: Sequence[Model]  # of each plan, under both
    examples: Sequence[TrainingExample]
    wrong: Sequence[TrainingExample]
    weights: Mapping[str, float]  # of a positive example: so much that the negatives cannot drown them

    @classmethod
    def of(
        cls, models: Sequence[Model], trusted: Sequence[Rule], examples: Sequence[TrainingExample]
    ) -> TrainingFit:
        counts = Counter((example.fact[0], example.positive) for example in examples)
        weights = {name: max(1.0, counts[name, False] / n) for (name, sign), n in counts.items() if sign}
        models = _budgeted(models, trusted)
        return cls(trusted, (), models, examples, misclassified(models, examples), weights)

    def under(self, learned: Sequence[Rule]) -> TrainingFit | None:
        """The fit of other learned rules, unless they derive more facts than can be held."""
        try:
            models = _budgeted(self.models, [*self.trusted, *learned])
        except TooManyRowsError:
            return None
        return replace(self, learned=learned, models=models, wrong=misclassified(models, self.examples))

    @property
    def cost(self) -> float:
        return round(sum(self.weights[each.fact[0]] if each.positive else 1 for each in self.wrong), 6)

    def most_general(self, domain: Domain, predicate: str) -> PartialRule:
        """The rule without conditions, on the positive examples still uncovered and all negative ones."""
        head, parameters = general_head(domain, predicate)
        positive = (each for each in self.wrong if each.positive and each.fact[0] == predicate)
        negative = (each for each in self.examples if not each.positive and each.fact[0] == predicate)
        wanted, unwanted = (Bindings.of(examples, self.models, head) for examples in (positive, negative))
        return PartialRule(head, parameters, wanted, unwanted)


def _budgeted(models: Sequence[Model], rules: Sequence[Rule]) -> list[Model]:
    """The same states under other rules, whose facts are derived before the budget of a query applies."""
    revised = []
    for model in under_rules(models, rules):
        for predicate in model.program.rules_of:
            model.facts(predicate)
        revised.append(model.revised(model.program, budget=_QUERY_BUDGET))
    return revised
