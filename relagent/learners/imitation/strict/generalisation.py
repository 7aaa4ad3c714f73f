"""The upward operator of Bombini et al. (2009): a least general generalisation, else a new clause.

Under Object Identity there are many least general generalisations, and the one that keeps most is taken.
Unlike the paper's, a clause then keeps only the literals that the negative examples call for, since the rest
are mostly accidents of small worlds. What it dropped is found again from the memory when it is next revised.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import combinations, permutations

from relagent.agents.beliefs import GOAL
from relagent.ilp.examples import count, without
from relagent.learners.imitation.strict.clauses import Clause, Head, Literal
from relagent.learners.imitation.strict.history import CoverageChecker
from relagent.learners.imitation.strict.situations import ActionExample
from relagent.logic.relations import Rows

_MOST_CLAUSES_TRIED = 4


def generalised(
    clauses: list[Clause], example: ActionExample, negatives: Rows, checker: CoverageChecker
) -> list[Clause] | None:
    """Clauses that also cover the example and none of the `negatives`, or None if it needs an exception."""
    description = checker.describe(example)
    if checker.covered(description, negatives):
        return None  # and so would anything more general
    fresh = reduced(description, negatives, checker)
    rivals = [clause for clause in clauses if clause.head == example.head]
    rivals.sort(key=lambda clause: len(set(clause.body).difference(description.body)))
    for clause in rivals[:_MOST_CLAUSES_TRIED]:
        common = generalisation_of(description, own_positives(clause, clauses, checker), checker)
        loses_lone_goal = len(goals_in(description)) == 1 and not goals_in(common)
        if loses_lone_goal or checker.covered(common, negatives):
            continue
        merged = reduced(common, negatives, checker)
        if is_simpler(merged, [clause, fresh]):
            return without_redundant([merged if c is clause else c for c in clauses], example.head, checker)
    return without_redundant([*clauses, fresh], example.head, checker)


def is_simpler(one: Clause, several: list[Clause]) -> bool:
    """A clause that unites different cases by more variables or literals has found a coincidence."""
    fewer_variables = len(one.others) <= max(len(clause.others) for clause in several)
    return fewer_variables and len(one.body) <= sum(len(clause.body) for clause in several)


def goals_in(clause: Clause) -> list[Literal]:
    return [literal for literal in clause.body if literal.positive and literal.predicate.startswith(GOAL)]


def own_positives(clause: Clause, clauses: list[Clause], checker: CoverageChecker) -> Rows:
    """Those that no other clause covers."""
    return checker.uncovered([c for c in clauses if c is not clause], clause.head, checker.positives(clause))


def generalisation_of(clause: Clause, positives: Rows, checker: CoverageChecker) -> Clause:
    """Generalised just enough to cover the examples. Each round drops a literal, so there are few."""
    while positives := without(positives, checker.covered(clause, positives)):
        example = next(checker.history.examples(clause.head, positives))
        clause = least_general(clause, checker.describe(example))
    return clause


def least_general(clause: Clause, other: Clause) -> Clause:
    """The literals that two clauses of one head share, under the best one-to-one matching of variables."""
    theirs = set(other.body)

    def shared(names: dict[str, str]) -> list[Literal]:
        return [
            literal
            for literal in clause.body
            if (literal.predicate, tuple(names.get(a, a) for a in literal.args), literal.positive) in theirs
        ]

    options = (clause.keeping(shared(names)) for names in _matchings(clause, other))
    return max(options, key=lambda option: sum(map(_weight, option.body)))


def _matchings(clause: Clause, other: Clause) -> Iterator[dict[str, str]]:
    """A variable that has no partner of its type gets a name that is in no literal."""
    spare = [None] * (len(clause.others) - len(other.others))
    for partners in permutations([*other.others, *spare], len(clause.others)):
        yield {
            own.name: partner.name if partner and partner.types == own.types else "?"
            for own, partner in zip(clause.others, partners, strict=True)
        }


def _weight(literal: Literal) -> int:
    """Objects are matched by their part in the goal first. Most negations hold under any matching."""
    if not literal.positive:
        return 1
    return 1000 if literal.predicate.startswith(GOAL) else 30


def reduced(specific: Clause, negatives: Rows, checker: CoverageChecker) -> Clause:
    """A short part of a consistent clause that is still consistent."""
    # What a teacher does for one goal says little of another, so a lone goal stays without evidence.
    kept = goals if len(goals := goals_in(specific)) == 1 else []
    specific = next(part for part in _parts(specific, kept) if not checker.covered(part, negatives))
    clause = specific.keeping(kept)
    while wrong := checker.covered(clause, negatives):
        clause = _with_best_literal(clause, specific, wrong, checker)
    return _pruned(clause, kept, negatives, checker)


def _parts(clause: Clause, kept: Collection[Literal]) -> Iterator[Clause]:
    """What a clause says of some of its variables, the fewest first and the whole clause last."""
    needed = set(clause.head.names()).union(*(literal.variables() for literal in kept))
    optional = [other.name for other in clause.others if other.name not in needed]
    for size in range(len(optional) + 1):
        for chosen in map(needed.union, combinations(optional, size)):
            yield clause.keeping(literal for literal in clause.body if literal.variables() <= chosen)


def _with_best_literal(clause: Clause, specific: Clause, wrong: Rows, checker: CoverageChecker) -> Clause:
    """A positive literal that rules out the most negatives, unless a negated one rules out more."""
    options = [specific.keeping((*clause.body, new)) for new in specific.body if new not in clause.body]
    left = {option: count(checker.covered(option, wrong)) for option in options if option != clause}
    fewest = min(left.values())
    best = [option for option in left if left[option] == fewest]
    if fewest == count(wrong):  # only a new variable can open the way
        best = [option for option in best if option.others != clause.others] or best
    best = [option for option in best if option.body[-1].positive] or best
    return min(best, key=lambda option: _tie_break(option, checker))


def _tie_break(clause: Clause, checker: CoverageChecker) -> tuple[int, int, bool, int]:
    """Of clauses that do equally well on the negatives, by their last literals.

    Background knowledge was written to hold in worlds of any size, and what is seldom seen is a likelier
    reason for an action than what is always there.
    """
    history, last = checker.history, clause.body[-1]
    familiar = sum(history.mentions[arg] for arg in last.args)
    basic = last.predicate not in history.domain.derived
    return len(clause.others), -count(checker.positives(clause)), basic, familiar


def _pruned(clause: Clause, kept: Collection[Literal], negatives: Rows, checker: CoverageChecker) -> Clause:
    for literal in clause.body:
        shorter = clause.keeping(other for other in clause.body if other != literal)
        if literal not in kept and not checker.covered(shorter, negatives):
            clause = shorter
    return clause


def without_redundant(clauses: list[Clause], head: Head, checker: CoverageChecker) -> list[Clause]:
    """Less the clauses of a head whose positive examples the others cover, the narrowest going first."""
    covers = {clause: checker.positives(clause) for clause in clauses if clause.head == head}
    for clause in sorted(covers, key=lambda clause: count(covers[clause])):
        own = covers[clause]
        for other, rows in covers.items():
            if other is not clause:
                own = without(own, rows)
        if not own:
            del covers[clause]
    return [clause for clause in dict.fromkeys(clauses) if clause.head != head or clause in covers]
