"""The outer loop of FOIL, FOCL and FODRL (Rao et al. 2010, algorithm 2): cover the positives rule by rule.

Where it departs from the paper, for all three alike:

- Coverage is what the rules derive, never what the examples state, so recursion needs no check that it ends.
- Wrong labels can make a pure rule impossible. A rule is kept if it corrects more than it spoils, and a
  predicate leaves the queue at the first that does not. As in FOIL, rules made useless are dropped.
- A predicate without a positive example keeps its given rules, as do those outside the targets.
- The paper asks for the rules that best fit both the examples and the theory. So for a learner that reads
  the theory, given rules that get every example right stay as they are.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass, replace
from random import Random

from relagent.budget import Budget, until_cut_short
from relagent.ilp.covering import without_redundant
from relagent.learners.derived.activation_sets import ActivationSets
from relagent.learners.derived.bindings import PartialRule
from relagent.learners.derived.fit import TrainingFit
from relagent.learners.derived.gte import TrainingExample, TrainingSet, generate_examples
from relagent.learners.derived.literals import FoilLanguage
from relagent.learners.derived.rule_graph import RuleGraph
from relagent.learners.derived.scores import misclassified
from relagent.learners.derived.specialise import learn_rule
from relagent.learners.repair.job import Job, Learned
from relagent.learners.repair.roles import roles_in
from relagent.logic.formulas import TRUE, Atom, Not, Rule
from relagent.logic.strata import dependencies, is_stratified

MOST_RULES = 12  # for one predicate
MOST_EXAMPLES = 10_000  # of one predicate; more are sampled by the seed


@dataclass(frozen=True)
class Strategy:
    """All that tells the learners apart."""

    # The graph whose activation sets are candidates: from given rules, learned rules, predicates to expand.
    theory: Callable[[Sequence[Rule], Sequence[Rule], Set[str]], RuleGraph] | None
    names_learned: bool  # a body may name a predicate that has a learned rule, its own head's too
    takes_turns: bool  # after each rule, a predicate goes to the back of the queue


def cover(job: Job, strategy: Strategy, training: TrainingSet | None = None) -> Learned:
    """Learn from `training`, by default all examples that GTE finds in the job's valid plans."""
    covering = _Covering(job, strategy)
    cut_short = until_cut_short(lambda: covering.run(training))
    replaced = covering.finished.union(rule.head.predicate for rule in covering.learned)
    kept = [rule for rule in job.domain.rules if rule.head.predicate not in replaced]
    return Learned(replace(job.domain, rules=(*kept, *covering.learned)), cut_short, tuple(covering.notes))


class _Covering:
    def __init__(self, job: Job, strategy: Strategy) -> None:
        self.job, self.strategy, self.roles = job, strategy, roles_in(job)
        self.budget = Budget(job.time_limit)
        self.learned: Sequence[Rule] = ()
        self.finished: set[str] = set()
        self.turns: Counter[str] = Counter()
        self.notes: list[str] = []
        self.below, targets = dependencies(job.domain.rules), set(self.roles.targets)
        # Predicates that rest on no target are as good as basic ones.
        trusted = [p for p in self.roles.derived if targets.isdisjoint({p, *self.below.get(p, ())})]
        self.background = [*self.roles.basic, *trusted]
        self.trusted_rules = [rule for rule in job.domain.rules if rule.head.predicate in trusted]

    def run(self, training: TrainingSet | None) -> None:
        """The line numbers are those of algorithm 2."""
        training = training or generate_examples(self.job.domain, self.job.valid, self.roles.derived)
        queue = deque(self._learnable(training))  # line 1
        examples = [each for name in queue for each in self._sample(training.examples, name)]
        fit = TrainingFit.of(training.models, self.trusted_rules, examples)
        while queue:
            target = queue.popleft()
            start = fit.most_general(self.job.domain, target)  # lines 5 to 8
            rule = self._next_rule(target, start, fit)  # lines 9 to 16
            new_fit = fit.under([*self.learned, rule]) if rule else None
            if rule is None or new_fit is None or new_fit.cost >= fit.cost:
                self._finish(target, start.positive.count, start.negative.count)
                continue
            # Line 19 is in the fit, which knows what is still uncovered.
            fit = without_redundant(new_fit, self._rules_of(target), self._without, lambda each: each.cost)
            self.learned = fit.learned  # lines 17 and 18: the next graph is made with them
            if self.strategy.takes_turns:
                queue.append(target)  # line 20
            else:
                queue.appendleft(target)

    def _next_rule(self, target: str, start: PartialRule, fit: TrainingFit) -> Rule | None:
        if not start.positive.count or self.turns[target] >= MOST_RULES:
            return None
        self.turns[target] += 1
        return learn_rule(
            start, fit.weights[target], self._language(target), self._activation_sets(), self.budget
        )

    def _without(self, fit: TrainingFit, rule: Rule) -> TrainingFit | None:
        self.budget.spend()
        return fit.under([other for other in fit.learned if other is not rule])

    def _learnable(self, training: TrainingSet) -> list[str]:
        """The targets to learn, each after those that its given rules rest on."""
        shown = {example.fact[0] for example in training.examples if example.positive}
        names = [name for name in self.roles.targets if name in shown]
        for name in self.roles.targets:
            if name not in shown and (self.job.targets or name in self.roles.undefined + self.roles.observed):
                self.notes.append(f"no plan gives a positive example of '{name}', so it is left as it was")
        if self.strategy.theory:
            faulty = {example.fact[0] for example in misclassified(training.models, training.examples)}
            faulty.intersection_update(names)
            # Rules that fit stay, unless they rest on some that will be replaced.
            names = [name for name in names if not faulty.isdisjoint({name, *self.below.get(name, ())})]
        return sorted(names, key=lambda name: len(self.below.get(name, set()).intersection(names) - {name}))

    def _sample(self, examples: Iterable[TrainingExample], target: str) -> list[TrainingExample]:
        own = [example for example in examples if example.fact[0] == target]
        if len(own) <= MOST_EXAMPLES:
            return own
        self.notes.append(f"'{target}' is learned from {MOST_EXAMPLES:,} of its {len(own):,} examples")
        rare, common = sorted(([e for e in own if e.positive], [e for e in own if not e.positive]), key=len)
        random = Random(self.job.seed)
        rare = random.sample(rare, min(len(rare), MOST_EXAMPLES // 2))
        return sorted(rare + random.sample(common, MOST_EXAMPLES - len(rare)))

    def _language(self, target: str) -> FoilLanguage:
        predicates = dict.fromkeys(self.background, True)
        if self.strategy.names_learned:
            for name in dict.fromkeys(rule.head.predicate for rule in self.learned):
                calling, denying = (Rule(Atom(target), (), body) for body in (Atom(name), Not(Atom(name))))
                if is_stratified([*self.learned, calling]):
                    predicates[name] = is_stratified([*self.learned, denying])
        return FoilLanguage(self.job.domain, predicates)

    def _activation_sets(self) -> ActivationSets | None:
        if self.strategy.theory is None:
            return None
        expanded = set(self.roles.derived).difference(self.background)
        graph = self.strategy.theory(self.job.domain.rules, self.learned, expanded)
        return ActivationSets(self.job.domain, graph, self.budget)

    def _rules_of(self, target: str) -> list[Rule]:
        return [rule for rule in self.learned if rule.head.predicate == target]

    def _finish(self, target: str, uncovered: int, negatives: int) -> None:
        self.finished.add(target)
        rules = self._rules_of(target)
        if not rules:
            self.notes.append(f"no rule for '{target}' does better than chance, so it gets none")
        elif uncovered:
            self.notes.append(f"the rules for '{target}' miss {uncovered} of its positive examples")
        elif not negatives and rules[0].body == TRUE:
            self.notes.append(f"no plan gives a negative example of '{target}', so its rule has no condition")
