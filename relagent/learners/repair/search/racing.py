"""Racing: the proposals of one operator meet batch after batch, and the poor ones drop out early."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf

from relagent.learners.repair.edits import Edits, in_order
from relagent.learners.repair.evidence.batches import Batch
from relagent.learners.repair.search.candidates import Candidate, Scorer

BOLD = 0.2  # the caution of a weighting that hardly minds new violations
_MOST_TIDIER = 4
_HARDLY_DEARER = 1.5


def race(scorer: Scorer, parent: Candidate, proposals: Iterable[Edits], keep: int) -> list[Candidate]:
    """The best few of some edits of the parent, and a few that merely make it tidier."""
    made = (scorer.candidate(edits, parent) for edits in dict.fromkeys(map(in_order, proposals)))
    running = [c for c in dict.fromkeys(made) if c and c is not parent and c.cost <= scorer.ceiling]
    tidier = _tidier(running, parent)
    order, whole = scorer.telling_order(parent), scorer.loss(parent)
    wrong = sum(bool(parent.outcomes[batch].loss) for batch in order)
    mending: set[Candidate] = set()
    for number, batch in enumerate(order, 1):
        known = parent.outcomes[batch]
        mending.update(c for c in running if scorer.outcome(c, batch).mends(known))
        if number >= min(wrong, 2):
            seen = order[:number]
            running = [c for c in running if c in mending and c.outcomes[batch].loss < inf]
            scale = whole / (scorer.loss(parent, seen) or 1)
            running = _leaders(scorer, running, seen, scale)[: max(keep, len(running) // 3)]
        elif known.loss:
            # Those that one batch shows to be worse need no second one, unless they are among the best.
            worse = [c for c in running if c.outcomes[batch].loss > known.loss and c in mending]
            spared = _leaders(scorer, worse, [batch], whole / known.loss)[: 2 * keep]
            running = [c for c in running if c.outcomes[batch].loss <= known.loss] + spared
    return [scorer.keep(candidate) for candidate in dict.fromkeys([*running[:keep], *tidier])]


def _tidier(candidates: Iterable[Candidate], parent: Candidate) -> list[Candidate]:
    """They need mend nothing: another fault may hide the good that they do."""
    found = sorted((c for c in candidates if c.surprise < parent.surprise), key=lambda c: c.cost + c.surprise)
    bound = parent.cost + parent.surprise + _HARDLY_DEARER
    return [c for c in found[:_MOST_TIDIER] if c.cost + c.surprise < bound]


def _leaders(
    scorer: Scorer, running: Sequence[Candidate], seen: Sequence[Batch], scale: float
) -> list[Candidate]:
    """The best by each of three weightings in turn. `scale` turns the loss so far into one on all."""

    def ranked(thrift: float, caution: float) -> list[Candidate]:
        return sorted(
            running, key=lambda c: thrift * c.cost + scorer.bits(scale * scorer.loss(c, seen, caution))
        )

    turns = zip(ranked(1, 1), ranked(5, 1), ranked(3, BOLD), strict=True)
    return list(dict.fromkeys(candidate for turn in turns for candidate in turn))
