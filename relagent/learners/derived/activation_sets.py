"""Activation sets as steps of the search (algorithm 2, lines 11 and 12), pruned by their gain.

The paper takes the activation sets of every derived literal and prunes each. That is far too many, so the
literals are the head itself and a few others over the rule's variables, and pruning is spent on the best sets
and on those that cover nothing, which one wrong condition may cause.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from math import inf

from relagent.budget import Budget
from relagent.ilp.clause import Conjunction
from relagent.ilp.refinement import Argument, argument_lists, new_literal
from relagent.ilp.terms import fresh_variables
from relagent.learners.derived.bindings import PartialRule, ScoredStep
from relagent.learners.derived.conjunctions import renamed
from relagent.learners.derived.literals import MOST_VARIABLES, BestSteps
from relagent.learners.derived.rule_graph import RuleGraph, activation_sets
from relagent.logic.evaluator import TooManyRowsError
from relagent.logic.formulas import Atom
from relagent.pddl.model import Domain

_MOST_LITERALS = 6  # of one derived predicate in one step
_MOST_SETS = 96  # in one step
_MOST_PRUNED = 4  # of the sets with a gain, and again of those without


class ActivationSets:
    """The activation sets of a rule graph as it is now."""

    def __init__(self, domain: Domain, graph: RuleGraph, budget: Budget) -> None:
        self._domain, self._budget = domain, budget
        self._sets = {
            name: activation_sets(graph, Atom(name, _places(len(parameters))))
            for name, parameters in domain.predicates.items()
            if name in graph.derived
        }

    def search(self, draft: PartialRule, found: BestSteps) -> None:
        # A rule's first set may be of any width, or a theory with many variables could not be used at all.
        room = MOST_VARIABLES - len(draft.body.variables) if draft.steps else inf
        steps = dict.fromkeys(step for step in self._steps(draft) if len(step.variables) <= room)
        scored = [self._scored(draft, step) for step in islice(steps, _MOST_SETS)]
        gaining = sorted((each for each in scored if each.gain > 0), key=lambda each: -each.gain)
        barren = [each for each in scored if each.gain <= 0]
        for candidate in gaining[:_MOST_PRUNED] + barren[:_MOST_PRUNED]:
            found.offer(self._pruned(draft, candidate))

    def _pruned(self, draft: PartialRule, candidate: ScoredStep) -> ScoredStep:
        """Drop the condition whose absence gains most, for as long as that gains more than keeping it."""
        while len(conditions := candidate.step.literals) > 1:
            shorter = (candidate.step.without([dropped]) for dropped in conditions)
            best = max(
                (self._scored(draft, step, candidate.gain) for step in shorter), key=lambda each: each.gain
            )
            if best.gain <= max(candidate.gain, 0):
                break
            candidate = best
        return candidate

    def _scored(self, draft: PartialRule, step: Conjunction, to_beat: float = 0.0) -> ScoredStep:
        """The gain is given as 0 if the positive bindings alone show that it cannot be above `to_beat`."""
        self._budget.spend()
        with suppress(TooManyRowsError):
            positive = draft.positive.extended(step)
            kept = positive.narrowed(len(draft.variables)).count
            if draft.most_gain(kept) > max(to_beat, 0):
                return ScoredStep(step, draft.gain(kept, positive.count, draft.negative.extended(step).count))
        return ScoredStep(step, 0.0)

    def _steps(self, draft: PartialRule) -> Iterator[Conjunction]:
        literals = [Conjunction((), (draft.head,))]
        others = [list(islice(self._literals(draft, name), _MOST_LITERALS)) for name in self._sets]
        # One of each predicate in turn, so that the cap on sets falls on all alike.
        literals += [each[turn] for turn in range(_MOST_LITERALS) for each in others if turn < len(each)]
        taken, present = draft.names, draft.body.literals
        for literal in literals:
            atom = literal.literals[0]
            assert isinstance(atom, Atom)
            terms = dict(zip(_places(len(atom.args)), atom.args, strict=True))
            for found in self._sets[atom.predicate]:
                step = Conjunction(literal.variables) + renamed(found, terms, taken)
                if (step := step.without(present)).literals:
                    yield step

    def _literals(self, draft: PartialRule, predicate: str) -> Iterator[Conjunction]:
        """Those over the rule's variables alone, then those that share one; the newest variables first."""
        parameters = self._domain.predicates[predicate]
        new = fresh_variables(parameters, draft.names)
        old = [
            [v.name for v in reversed(draft.variables) if self._domain.is_subtype(v.types, parameter.types)]
            for parameter in parameters
        ]
        linked: Iterable[Sequence[Argument]] = (
            (*new[:at], v, *new[at + 1 :]) for at in range(len(new)) for v in old[at] if len(new) > 1
        )
        for args in chain(argument_lists(old, _MOST_SETS), linked, [] if draft.variables else [new]):
            yield new_literal(predicate, args)


def _places(arity: int) -> tuple[str, ...]:
    """Stand-ins for the arguments of an atom, with names that no file can hold."""
    return tuple(f"?({position})" for position in range(arity))
