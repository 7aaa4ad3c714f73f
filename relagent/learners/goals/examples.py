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

from relagent.learners.goals.episodic import ending, selecting
from relagent.learners.goals.hierarchy import Concept, Operator
from relagent.learners.goals.outline import Edge, Outline
from relagent.learners.goals.pursuits import Pursuit
from relagent.learners.goals.samples import Moment, Part, Sample
from relagent.logic.formulas import Variable
from relagent.logic.relations import Row, Rows

_MOST_CASES = 300  # of each kind, for one concept
_MOST_ALTERNATIVES = 400  # arguments of one operator in one trace

_Item = TypeVar("_Item")


class Case(NamedTuple):
    """What the expert shows at one moment about one operator, under a parent with these arguments."""

    moment: Moment
    above: Row
    right: Row | None = None
    wrong: Row | None = None
    others: str = ""  # what all other arguments are: DOUBTFUL, WRONG, or unknown
    pursuit: Pursuit | None = None


DOUBTFUL, WRONG = "doubtful", "wrong"


@dataclass
class Examples:
    """A row has the parent's arguments and then the operator's. A moment has at most one positive."""

    sample: Sample
    columns: tuple[Variable, ...]
    inputs: int  # how many of the columns are the parent's
    cases: Sequence[Case]
    positives: Rows = field(default_factory=dict)
    negatives: Rows = field(default_factory=dict)
    heuristic: Rows = field(default_factory=dict)


def examples_of(
    outline: Outline, edge: Edge, concept: Concept, random: Random, beliefs: bool = True
) -> Examples:
    """Without `beliefs`, no clause sees which goals are completed."""
    cases = _CASES[concept](outline, edge, random)
    return tabulated(outline, edge, cases, outline.visible(edge, concept is Concept.TERMINATE, beliefs))


def tabulated(
    outline: Outline, edge: Edge, cases: Iterable[Case], is_visible: Callable[[str], bool]
) -> Examples:
    ordered = sorted(cases, key=lambda case: case.moment)
    sample = Sample(outline.library, [case.moment for case in ordered], is_visible)
    above, own = outline.variables(edge)
    examples = Examples(sample, above + own, len(above), ordered)
    for part in sample.parts:
        _enter(examples, outline, edge, part)
    return examples


def _enter(examples: Examples, outline: Outline, edge: Edge, part: Part) -> None:
    def add(rows: Rows, row: Row, mask: int) -> None:
        if mask:
            row = outline.library.renamed(part.trace, row)
            rows[row] = rows.get(row, 0) | mask << part.offset

    cases = examples.cases[part.offset : part.offset + part.model.database.state_count]
    said: Rows = {}
    open_to: dict[tuple[Row, str], int] = {}
    for at, case in enumerate(cases):
        for rows, args in ((examples.positives, case.right), (examples.negatives, case.wrong)):
            if args is not None:
                add(rows, case.above + args, 1 << at)
                said[case.above + args] = said.get(case.above + args, 0) | 1 << at
        if case.others:
            open_to[case.above, case.others] = open_to.get((case.above, case.others), 0) | 1 << at
    alternatives = _alternatives(outline, edge.operator, part, cases) if open_to else {}
    for (above, kind), where in open_to.items():
        for args, mask in alternatives.items():
            rows = examples.heuristic if kind == DOUBTFUL else examples.negatives
            add(rows, above + args, where & mask & ~said.get(above + args, 0))


def _alternatives(outline: Outline, operator: Operator, part: Part, cases: Sequence[Case]) -> Rows:
    """All arguments that the agent could choose from. If those are too many: the paper's, which are those
    of other selections, and the ones that differ from these in one place."""
    parameters, domain = outline.parameters(operator), outline.library.domain
    if operator.is_action and domain.models_actions:
        return part.model.solve(domain.actions[operator.name].precondition, unknown=parameters).rows
    members = [part.model.objects.of(parameter.types) for parameter in parameters]
    if prod(map(len, members)) <= _MOST_ALTERNATIVES:
        return dict.fromkeys(product(*members), part.model.everywhere)
    found = dict.fromkeys((case.right for case in cases if case.right is not None), part.model.everywhere)
    seen, random = list(found), Random(0)
    found = dict.fromkeys(drawn(seen, random, _MOST_ALTERNATIVES // 4), part.model.everywhere)
    for at, case in enumerate(cases):
        for args in [case.right] if case.right is not None else drawn(seen, random, 1):
            for place, names in enumerate(members):
                for name in drawn(list(names), random, _MOST_ALTERNATIVES // 4):
                    row = (*args[:place], name, *args[place + 1 :])
                    found[row] = found.get(row, 0) | 1 << at
    return found


def drawn(items: Sequence[_Item], random: Random, most: int = _MOST_CASES) -> Sequence[_Item]:
    """All of them, or so many at random."""
    return items if len(items) <= most else random.sample(items, most)


def starts(outline: Outline, parent: str | None) -> Iterator[tuple[Moment, Pursuit]]:
    """The moments at which the expert selected something under a goal. Each step selects its action anew."""
    for trace, pursuit in outline.under[parent]:
        assert pursuit.choice
        last = pursuit.end if pursuit.choice.operator.is_action else pursuit.start + 1
        for situation in range(pursuit.start, last):
            yield Moment(trace, selecting(situation)), pursuit


def shown(moment: Moment, pursuit: Pursuit, operator: Operator) -> Case:
    """The expert is seen in a pursuit, which is a positive example if it is of this operator."""
    assert pursuit.parent
    right = pursuit.args if pursuit.is_of(operator) else None
    return Case(moment, pursuit.parent.args, right, None, DOUBTFUL, pursuit)


def _balanced(cases: Iterable[Case], random: Random) -> list[Case]:
    positive: list[Case] = []
    negative: list[Case] = []
    for case in cases:
        (negative if case.right is None else positive).append(case)
    return [*drawn(positive, random), *drawn(negative, random)]


def _throughout(trace: int, pursuit: Pursuit) -> Iterator[Moment]:
    return (Moment(trace, selecting(situation)) for situation in range(pursuit.start, pursuit.end))


def _selection(outline: Outline, edge: Edge, random: Random) -> list[Case]:
    seen = (shown(moment, pursuit, edge.operator) for moment, pursuit in starts(outline, edge.parent))
    refused = [Case(moment, above, wrong=args) for moment, above, args in outline.rejections[edge]]
    return [*_balanced(seen, random), *drawn(refused, random)]


def _overriding(outline: Outline, edge: Edge, random: Random) -> list[Case]:
    cases: list[Case] = []
    last: Pursuit | None = None
    for trace, pursuit in outline.under[edge.parent]:
        first, *later = (shown(moment, pursuit, edge.operator) for moment in _throughout(trace, pursuit))
        if first.right is None:
            cases += [case._replace(others=WRONG) for case in (first, *later)]
        else:  # a rival of its own kind is displaced only by a rule that does not hold for that one too
            displaced = last and last.parent is pursuit.parent and last.is_of(edge.operator)
            cases.append(first._replace(wrong=last.args) if last and displaced else first)
        last = pursuit
    return _balanced(cases, random)


def _maintenance(outline: Outline, edge: Edge, random: Random) -> list[Case]:
    under = outline.under[edge.parent]
    seen = (shown(m, pursuit, edge.operator) for trace, pursuit in under for m in _throughout(trace, pursuit))
    over = [
        Case(Moment(trace, ending(pursuit.end)), pursuit.parent.args, wrong=pursuit.args, pursuit=pursuit)
        for trace, pursuit in outline.pursuits(edge)
        if pursuit.parent and pursuit.end < pursuit.parent.end
    ]
    return [*_balanced(seen, random), *drawn(over, random)]


def _termination(outline: Outline, edge: Edge, random: Random) -> list[Case]:
    cases = []
    for trace, pursuit in outline.pursuits(edge):
        assert pursuit.parent
        above = pursuit.parent.args
        cases += [Case(moment, above, wrong=pursuit.args) for moment in _throughout(trace, pursuit)]
        if not pursuit.interrupted:
            cases.append(Case(Moment(trace, ending(pursuit.end)), above, pursuit.args, pursuit=pursuit))
    ends = [case for case in cases if case.pursuit]
    return [
        *drawn(ends, random),
        *drawn([case for case in cases if not case.pursuit], random, 4 * _MOST_CASES),
    ]


_CASES = {
    Concept.SELECT: _selection,
    Concept.OVERRIDE: _overriding,
    Concept.MAINTAIN: _maintenance,
    Concept.TERMINATE: _termination,
}
