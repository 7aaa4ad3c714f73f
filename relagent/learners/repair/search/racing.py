"""Choosing among the proposals of one family, by dropping the poor ones after as few cases as possible."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf

from relagent.learners.repair.edits import Rules
from relagent.learners.repair.evidence.batches import Batch
from relagent.learners.repair.search.candidates import Candidate, Tester

BOLD = 0.2  # the caution of a view that hardly minds new violations
_MOST_TIDIER = 4
_HARDLY_DEARER = 1.5


def race(tester: Tester, parent: Candidate, proposals: Iterable[Rules], keep: int) -> list[Candidate]:
    """The best few of some edits of the parent, and a few that merely make it tidier."""
    made = (tester.candidate(rules, parent) for rules in dict.fromkeys(proposals) if rules != parent.rules)
    running = [candidate for candidate in made if candidate and candidate.cost <= tester.ceiling]
    tidier = _tidier(running, parent)
    order, whole = tester.telling_order(parent), tester.loss(parent)
    wrong = sum(bool(parent.outcomes[batch].loss) for batch in order)
    mending: set[Candidate] = set()
    for number, batch in enumerate(order, 1):
        known = parent.outcomes[batch]
        mending.update(c for c in running if tester.outcome(c, batch).mends(known))
        if number >= min(wrong, 2):
            seen = order[:number]
            running = [c for c in running if c in mending and c.outcomes[batch].loss < inf]
            scale = whole / (tester.loss(parent, seen) or 1)
            running = _leaders(tester, running, seen, scale)[: max(keep, len(running) // 3)]
        elif known.loss:
            # Those that one case shows to be worse need no second one, unless they are among the best.
            worse = [c for c in running if c.outcomes[batch].loss > known.loss and c in mending]
            spared = _leaders(tester, worse, [batch], whole / known.loss)[: 2 * keep]
            running = [c for c in running if c.outcomes[batch].loss <= known.loss] + spared
    return [tester.keep(candidate) for candidate in dict.fromkeys([*running[:keep], *tidier])]


def _tidier(candidates: Iterable[Candidate], parent: Candidate) -> list[Candidate]:
    """They need mend nothing: another fault may hide the good that they do."""
    found = sorted((c for c in candidates if c.surprise < parent.surprise), key=lambda c: c.cost + c.surprise)
    bound = parent.cost + parent.surprise + _HARDLY_DEARER
    return [c for c in found[:_MOST_TIDIER] if c.cost + c.surprise < bound]


def _leaders(
    tester: Tester, running: Sequence[Candidate], seen: Sequence[Batch], scale: float
) -> list[Candidate]:
    """The best by each of three views in turn. `scale` turns a loss on the cases seen into one on all."""

    def ranked(thrift: float, caution: float) -> list[Candidate]:
        return sorted(
            running, key=lambda c: thrift * c.cost + tester.bits(scale * tester.loss(c, seen, caution))
        )

    turns = zip(ranked(1, 1), ranked(5, 1), ranked(3, BOLD), strict=True)
    return list(dict.fromkeys(candidate for turn in turns for candidate in turn))
