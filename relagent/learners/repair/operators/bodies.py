"""Writing a whole case or rule, literal by literal, with a beam over what each literal mends and breaks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import takewhile, zip_longest

import numpy as np

from relagent.ilp.beam import distinct
from relagent.ilp.clause import Conjunction
from relagent.learners.repair.edits import Edits
from relagent.learners.repair.operators.holes import Hole, Neighbourhood
from relagent.learners.repair.operators.language import Scope, quantified
from relagent.logic.formulas import And, Formula, is_literal, signed_atoms

_BATCHES = 4
_BASE_CASES = 2
_MOST_NEW_VARIABLES = 5
_WORK_FOR_A_DRAFT = 60_000
_CAUTION = (1.0, 0.25)  # how much a new violation counts against a body that may yet be narrowed
_OPENING_CAUTION = 0.03  # the same where a new variable has yet to be described


def as_formula(body: Conjunction, *more: Formula) -> Formula:
    return quantified(body.variables, [*body.literals, *more])


@dataclass(frozen=True)
class Draft:
    body: Conjunction
    cost: float
    mended: float  # as in `LiteralScores`
    broken: float
    opens: bool  # whether its last literal brought a new variable


@dataclass(frozen=True)
class Blank:
    """Where a new case goes: `fill` gives the edits with it."""

    fill: Callable[[Formula], Edits]
    scope: Scope


def grow(
    around: Neighbourhood, blank: Blank, seeds: Sequence[Conjunction], width: int, depth: int
) -> list[Draft]:
    """The best bodies that extend a seed by at most `depth` literals, the best first."""
    scorer, batches = around.scorer, around.order[:_BATCHES]
    before, whole = scorer.loss(around.parent, batches), scorer.loss(around.parent)

    def score(draft: Draft, caution: float = 1.0) -> float:
        loss = max(before - draft.mended, 0) + caution * draft.broken
        return draft.cost + scorer.bits(loss * whole / (before or 1))

    beam = [Draft(seed, 1.2 * len(seed.literals), np.inf, np.inf, False) for seed in seeds]
    finished: dict[frozenset[Formula], Draft] = {}
    allowed = scorer.work + _WORK_FOR_A_DRAFT * (len(seeds) + width * depth)
    for _ in range(depth):
        drafts = {}
        for draft in takewhile(lambda _: scorer.work < allowed, beam):
            for longer in _extensions(around, blank, draft, width, before, whole):
                if (key := frozenset(longer.body.literals)) not in finished:
                    drafts[key] = finished[key] = longer
        best = min(map(score, finished.values()), default=0.0)
        # Narrowing cannot mend more, so a body that would lose even with nothing broken is given up.
        hopeful = [d for d in drafts.values() if d.broken and score(d, 0) + 2 < best + 6]
        beam = _next_beam(hopeful, score, width)
    return sorted(finished.values(), key=score)


def _next_beam(drafts: Sequence[Draft], score: Callable[..., float], width: int) -> list[Draft]:
    """The best by each degree of caution in turn."""
    # Drafts that mend and break as much as each other are likely to mean the same.
    rankings = [
        distinct(
            sorted(drafts, key=partial(score, caution=caution)),
            lambda d: (round(d.mended, 9), round(d.broken, 9)),
        )
        for caution in _CAUTION
    ]
    rankings.append(sorted((d for d in drafts if d.opens), key=partial(score, caution=_OPENING_CAUTION)))
    turns = zip_longest(*rankings)
    return list(dict.fromkeys(draft for turn in turns for draft in turn if draft))[:width]


def _extensions(
    around: Neighbourhood, blank: Blank, draft: Draft, width: int, before: float, whole: float
) -> Iterator[Draft]:
    body = draft.body
    scope = (*blank.scope, *body.variables)
    hole = Hole(
        around,
        lambda literal: blank.fill(as_formula(body, literal)),
        scope,
        traits=True,
        replays=True,
    )
    literals = hole.literals
    if not len(literals) or (effects := hole.total(around.order[:_BATCHES], literals)) is None:
        return
    costs = np.maximum(hole.costs[literals], 0.5)
    opens = hole.menu.opens[literals // 2] & (literals % 2 == 0)
    narrows = effects.broken < draft.broken - 1e-9
    chosen: list[int] = []
    for caution, eligible in [*((c, narrows) for c in _CAUTION), (_OPENING_CAUTION, opens)]:
        losses = (np.maximum(before - effects.mended, 0) + caution * effects.broken) * whole / (before or 1)
        ranked = np.argsort(costs + around.scorer.many_bits(losses), kind="stable")
        chosen += ranked[(eligible & (effects.mended > 0))[ranked]][:width].tolist()
    for n in dict.fromkeys(chosen):
        literal = int(literals[n])
        new, parts = around.language.spelt_out(hole.probe(literal), scope, hole.signatures)
        if literal % 2:
            new, parts = (), [hole.formula(literal)]
        if len(body.variables) + len(new) <= _MOST_NEW_VARIABLES and parts[0] not in body.literals:
            variables = around.language.narrowed(body.variables, And(tuple(parts)), hole.signatures)
            longer = Conjunction((*variables, *new), (*body.literals, *parts))
            yield Draft(longer, draft.cost + costs[n], effects.mended[n], effects.broken[n], bool(new))


def sound_literals(around: Neighbourhood, blank: Blank) -> list[Formula]:
    """The literals that as a whole body mend something and break nothing, the cheapest first."""
    hole = Hole(around, blank.fill, blank.scope, traits=False, replays=True)
    if (
        not len(literals := hole.literals)
        or (effects := hole.total(around.order[:_BATCHES], literals)) is None
    ):
        return []
    sound = np.flatnonzero((effects.mended > 0) & (effects.broken == 0))
    ranked = sorted(sound.tolist(), key=lambda n: (hole.costs[literals[n]], -effects.mended[n]))
    return [hole.formula(int(literals[n])) for n in ranked[:_BASE_CASES]]


def sibling_seeds(siblings: Sequence[Formula]) -> Iterator[Conjunction]:
    """For each sibling case, the part of it that the others resemble: a missing case probably has it too."""
    bodies = [body for body in map(Conjunction.of, siblings) if len(body.literals) > 2]
    kinds = [{(atom.predicate, sign) for atom, sign in signed_atoms(body.formula)} for body in bodies]
    for body in bodies:
        for longest in (len(body.literals) - 1, len(body.literals) - 2):
            yield body.only(body.literals[:longest])
        if len(bodies) > 1:
            shared = [
                is_literal(part)
                and all((a.predicate, s) in own for a, s in signed_atoms(part) for own in kinds)
                for part in body.literals
            ]
            if any(shared) and not all(shared):
                yield body.only([part for part, keep in zip(body.literals, shared, strict=True) if keep])
