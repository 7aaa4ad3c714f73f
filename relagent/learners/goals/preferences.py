"""Past the paper: which of several operators that may all be selected the expert takes first."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from random import Random

from relagent.ilp.clause import Conjunction
from relagent.ilp.covering import sequential_covering
from relagent.ilp.examples import states_of
from relagent.learners.goals import description_length as mdl
from relagent.learners.goals.description_length import Weights
from relagent.learners.goals.examples import drawn, shown, starts, tabulated
from relagent.learners.goals.outline import GoalEdge, Outline
from relagent.learners.goals.search import Allowance, ClauseSearch, Cover, cover_of
from relagent.learners.goals.theories import ConceptTheory, everything
from relagent.pddl.model import Domain

_WEIGHTS = Weights(bonus=0, stray=6, generates=False)  # a preference that fires must hold for the choice
_MOST_RULES = 5
_LEAST_GAIN = 3.0  # bits; an expert who chooses at random shows some pattern by chance

_Rivals = dict[GoalEdge, Cover]  # the instances that may be selected, and that no preference rules out yet


def learn_preferences(
    outline: Outline,
    selections: Mapping[GoalEdge, Sequence[Conjunction]],
    vocabulary: Domain,
    random: Random,
    allowance: Allowance,
) -> list[tuple[GoalEdge, Conjunction]]:
    """For the operators under one goal, given their rules of selection. The most telling comes first."""
    moments = drawn(list(starts(outline, next(iter(selections)).parent)), random)
    examples, rivals = {}, {}
    for edge, clauses in selections.items():
        cases = [shown(moment, region, edge.operator) for moment, region in moments]
        examples[edge] = own = tabulated(outline, edge, cases, outline.visible(edge))
        covers = {clause: cover_of(own, clause, everything(own)) for clause in clauses}
        rivals[edge] = ConceptTheory(own, covers).covered

    def next_rule(_: object, rivals: _Rivals) -> tuple[tuple[GoalEdge, Conjunction], _Rivals] | None:
        counts = mdl.tally(mask for cover in rivals.values() for mask in cover.heuristic.values())
        conflicts = sum(counts.values()) & sum(states_of(cover.positives) for cover in rivals.values())
        rivals = {edge: _at(cover, conflicts) for edge, cover in rivals.items()}
        bests = {
            edge: ClauseSearch(examples[edge], vocabulary, cover, counts, _WEIGHTS, random, allowance).best()
            for edge, cover in rivals.items()
            if cover.positives
        }
        winner = max(bests, key=lambda edge: bests[edge].score, default=None)
        if winner is None or bests[winner].score < _LEAST_GAIN * (1 + len(bests[winner].clause.literals)) - 2:
            return None
        favoured = bests[winner].cover
        fired = states_of(favoured.positives) | states_of(favoured.heuristic)
        losers = {edge: _at(cover, fired) for edge, cover in rivals.items()}
        losers[winner] = losers[winner].without(favoured)
        return (winner, bests[winner].clause), {edge: rivals[edge].without(losers[edge]) for edge in rivals}

    return sequential_covering(rivals, next_rule, _MOST_RULES)


def _at(cover: Cover, moments: int) -> Cover:
    return Cover(*({row: mask & moments for row, mask in rows.items() if mask & moments} for rows in cover))
