"""Past the paper: which of several operators that may all be selected the expert takes first."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from random import Random

from relagent.learners.goals import costs
from relagent.learners.goals.costs import Weights
from relagent.learners.goals.examples import drawn, shown, starts, tabulated
from relagent.learners.goals.outline import Edge, Outline
from relagent.learners.goals.search import ClauseSearch, Cover, cover_of
from relagent.learners.goals.theories import Theory, everything
from relagent.logic.query_packs import Query
from relagent.pddl.model import Domain

_WEIGHTS = Weights(bonus=0, stray=6, generates=False)  # a preference that fires must hold for the choice
_MOST_RULES = 5
_LEAST_GAIN = 3.0  # bits; an expert who chooses at random shows some pattern by chance


def learn_preferences(
    outline: Outline,
    selections: Mapping[Edge, Sequence[Query]],
    vocabulary: Domain,
    random: Random,
    deadline: float,
) -> list[tuple[Edge, Query]]:
    """For the operators under one goal, given their rules of selection. The most telling comes first."""
    moments = drawn(list(starts(outline, next(iter(selections)).parent)), random)
    examples, rivals = {}, {}
    for edge, clauses in selections.items():
        cases = [shown(moment, pursuit, edge.operator) for moment, pursuit in moments]
        examples[edge] = own = tabulated(outline, edge, cases, outline.visible(edge))
        covers = tuple(cover_of(own, clause, everything(own)) for clause in clauses)
        rivals[edge] = Theory(own, tuple(clauses), covers).covered
    found: list[tuple[Edge, Query]] = []
    while len(found) < _MOST_RULES:
        counts = costs.tally(mask for cover in rivals.values() for mask in cover.heuristic.values())
        conflicts = sum(counts.values()) & sum(costs.union(cover.positives) for cover in rivals.values())
        rivals = {edge: _at(cover, conflicts) for edge, cover in rivals.items()}
        bests = {
            edge: ClauseSearch(examples[edge], vocabulary, cover, counts, _WEIGHTS, random, deadline).best()
            for edge, cover in rivals.items()
            if cover.positives
        }
        winner = max(bests, key=lambda edge: bests[edge].score, default=None)
        if winner is None or bests[winner].score < _LEAST_GAIN * (1 + len(bests[winner].clause.parts)) - 2:
            break
        found.append((winner, bests[winner].clause))
        favoured = bests[winner].cover
        fired = costs.union(favoured.positives) | costs.union(favoured.heuristic)
        losers = {edge: _at(cover, fired) for edge, cover in rivals.items()}
        losers[winner] = losers[winner].without(favoured)
        rivals = {edge: cover.without(losers[edge]) for edge, cover in rivals.items()}
    return found


def _at(cover: Cover, moments: int) -> Cover:
    return Cover(*({row: mask & moments for row, mask in rows.items() if mask & moments} for rows in cover))
