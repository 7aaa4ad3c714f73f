"""The examples of each decision concept (section 3.6, figures 6 to 8).

| concept | positive | negative |
|---|---|---|
| selection | where it starts | where a sibling starts; where it was rejected |
| overriding selection | where it starts | all through its siblings |
| maintenance | all through it | all through its siblings; where it has just ended |
| termination | where it has just ended | all through it |

At a positive example, the same operator with other arguments is a heuristic negative. So is a negative
that only rests on the expert having done something else, since the expert may have chosen freely.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import prod
from random import Random
from typing import NamedTuple, TypeVar

from relagent.ilp.examples import add
from relagent.learners.goals.episodic import ending, selecting
from relagent.learners.goals.hierarchy import Concept, Operator
from relagent.learners.goals.outline import GoalEdge, Outline
from relagent.learners.goals.regions import Region
from relagent.learners.goals.samples import Moment, Part, Sample
from relagent.logic.formulas import Variable
from relagent.logic.relations import Row, Rows

_MOST_CASES = 300  # of each kind, for one concept
_MOST_ALTERNATIVES = 400  # arguments of one operator in one trace

_Item = TypeVar("_Item")


class LabelledMoment(NamedTuple):
    """What the expert shows at one moment about one operator, under a parent with these arguments."""

    moment: Moment
    above: Row
    right: Row | None = None
    wrong: Row | None = None
    others: str = ""  # what all other arguments are: HEURISTIC, WRONG, or unknown
    region: Region | None = None


HEURISTIC, WRONG = "heuristic", "wrong"


@dataclass
class ConceptExamples:
    """A row has the parent's arguments and then the operator's. A moment has at most one positive."""

    sample: Sample
    columns: tuple[Variable, ...]
    inputs: int  # how many of the columns are the parent's
    cases: Sequence[LabelledMoment]
    positives: Rows = field(default_factory=dict)
    negatives: Rows = field(default_factory=dict)
    heuristic: Rows = field(default_factory=dict)


def examples_of(
    outline: Outline, edge: GoalEdge, concept: Concept, random: Random, beliefs: bool = True
) -> ConceptExamples:
    """Without `beliefs`, no clause sees which goals are completed."""
    cases = _CASES[concept](outline, edge, random)
    return tabulated(outline, edge, cases, outline.visible(edge, concept is Concept.TERMINATE, beliefs))


def tabulated(
    outline: Outline, edge: GoalEdge, cases: Iterable[LabelledMoment], is_visible: Callable[[str], bool]
) -> ConceptExamples:
    ordered = sorted(cases, key=lambda case: case.moment)
    sample = Sample(outline.trace_set, [case.moment for case in ordered], is_visible)
    above, own = outline.variables(edge)
    examples = ConceptExamples(sample, above + own, len(above), ordered)
    for part in sample.parts:
        _enter(examples, outline, edge, part)
    return examples


def _enter(examples: ConceptExamples, outline: Outline, edge: GoalEdge, part: Part) -> None:
    def enter(rows: Rows, row: Row, mask: int) -> None:
        add(rows, outline.trace_set.renamed(part.trace, row), mask << part.offset)

    cases = examples.cases[part.offset : part.offset + part.model.database.state_count]
    said: Rows = {}
    open_to: dict[tuple[Row, str], int] = {}
    for at, case in enumerate(cases):
        for rows, args in ((examples.positives, case.right), (examples.negatives, case.wrong)):
            if args is not None:
                enter(rows, case.above + args, 1 << at)
                add(said, case.above + args, 1 << at)
        if case.others:
            open_to[case.above, case.others] = open_to.get((case.above, case.others), 0) | 1 << at
    alternatives = _alternatives(outline, edge.operator, part, cases) if open_to else {}
    for (above, kind), where in open_to.items():
        for args, mask in alternatives.items():
            rows = examples.heuristic if kind == HEURISTIC else examples.negatives
            enter(rows, above + args, where & mask & ~said.get(above + args, 0))


def _alternatives(outline: Outline, operator: Operator, part: Part, cases: Sequence[LabelledMoment]) -> Rows:
    """The operator's other arguments, from which heuristic negatives are made.

    They are all that the agent could choose from. If those are too many, they are the paper's, which are
    those of other selections, and the ones that differ from these in one place.
    """
    parameters, domain = outline.parameters(operator), outline.trace_set.domain
    if operator.is_action and domain.models_actions:
        return part.model.solve(domain.actions[operator.name].precondition, unknown=parameters).rows
    members = [part.model.objects.of(parameter.types) for parameter in parameters]
    if prod(map(len, members)) <= _MOST_ALTERNATIVES:
        return dict.fromkeys(product(*members), part.model.everywhere)
    seen, random = list(dict.fromkeys(case.right for case in cases if case.right is not None)), Random(0)
    found = dict.fromkeys(drawn(seen, random, _MOST_ALTERNATIVES // 4), part.model.everywhere)
    for at, case in enumerate(cases):
        for args in [case.right] if case.right is not None else drawn(seen, random, 1):
            for place, names in enumerate(members):
                for name in drawn(list(names), random, _MOST_ALTERNATIVES // 4):
                    add(found, (*args[:place], name, *args[place + 1 :]), 1 << at)
    return found


def drawn(items: Sequence[_Item], random: Random, most: int = _MOST_CASES) -> Sequence[_Item]:
    """All of them, or so many at random."""
    return items if len(items) <= most else random.sample(items, most)


def starts(outline: Outline, parent: str | None) -> Iterator[tuple[Moment, Region]]:
    """The moments at which the expert selected something under a goal. Each step selects its action anew."""
    for trace, region in outline.under[parent]:
        assert region.choice
        last = region.end if region.choice.operator.is_action else region.start + 1
        for situation in range(region.start, last):
            yield Moment(trace, selecting(situation)), region


def shown(moment: Moment, region: Region, operator: Operator) -> LabelledMoment:
    """The expert is seen in a region, which is a positive example if it is of this operator."""
    assert region.parent
    right = region.args if region.is_of(operator) else None
    return LabelledMoment(moment, region.parent.args, right, None, HEURISTIC, region)


def _balanced(cases: Iterable[LabelledMoment], random: Random) -> list[LabelledMoment]:
    positive: list[LabelledMoment] = []
    negative: list[LabelledMoment] = []
    for case in cases:
        (negative if case.right is None else positive).append(case)
    return [*drawn(positive, random), *drawn(negative, random)]


def _throughout(trace: int, region: Region) -> Iterator[Moment]:
    return (Moment(trace, selecting(situation)) for situation in range(region.start, region.end))


def _selection(outline: Outline, edge: GoalEdge, random: Random) -> list[LabelledMoment]:
    seen = (shown(moment, region, edge.operator) for moment, region in starts(outline, edge.parent))
    refused = [LabelledMoment(moment, above, wrong=args) for moment, above, args in outline.rejections[edge]]
    return [*_balanced(seen, random), *drawn(refused, random)]


def _overriding(outline: Outline, edge: GoalEdge, random: Random) -> list[LabelledMoment]:
    cases: list[LabelledMoment] = []
    last: Region | None = None
    for trace, region in outline.under[edge.parent]:
        first, *later = (shown(moment, region, edge.operator) for moment in _throughout(trace, region))
        if first.right is None:
            cases += [case._replace(others=WRONG) for case in (first, *later)]
        else:  # a rival of its own kind is displaced only by a rule that does not hold for that one too
            displaced = last and last.parent is region.parent and last.is_of(edge.operator)
            cases.append(first._replace(wrong=last.args) if last and displaced else first)
        last = region
    return _balanced(cases, random)


def _maintenance(outline: Outline, edge: GoalEdge, random: Random) -> list[LabelledMoment]:
    under = outline.under[edge.parent]
    seen = (shown(m, region, edge.operator) for trace, region in under for m in _throughout(trace, region))
    over = [
        LabelledMoment(
            Moment(trace, ending(region.end)), region.parent.args, wrong=region.args, region=region
        )
        for trace, region in outline.regions(edge)
        if region.parent and region.end < region.parent.end
    ]
    return [*_balanced(seen, random), *drawn(over, random)]


def _termination(outline: Outline, edge: GoalEdge, random: Random) -> list[LabelledMoment]:
    cases = []
    for trace, region in outline.regions(edge):
        assert region.parent
        above = region.parent.args
        cases += [LabelledMoment(moment, above, wrong=region.args) for moment in _throughout(trace, region)]
        if not region.interrupted:
            cases.append(LabelledMoment(Moment(trace, ending(region.end)), above, region.args, region=region))
    ends = [case for case in cases if case.region]
    return [
        *drawn(ends, random),
        *drawn([case for case in cases if not case.region], random, 4 * _MOST_CASES),
    ]


_CASES = {
    Concept.SELECT: _selection,
    Concept.OVERRIDE: _overriding,
    Concept.MAINTAIN: _maintenance,
    Concept.TERMINATE: _termination,
}
