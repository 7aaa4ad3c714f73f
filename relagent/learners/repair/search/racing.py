"""Choosing among the proposals of one family, by dropping the poor ones after as few cases as possible."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf

from relagent.learners.repair.edits import Rules
from relagent.learners.repair.evidence.batches import Case
from relagent.learners.repair.search.candidates import Candidate, Trials

BOLD = 0.2  # the caution of a view that hardly minds new violations
_MOST_TIDIER = 4
_HARDLY_DEARER = 1.5


def race(trials: Trials, parent: Candidate, proposals: Iterable[Rules], keep: int) -> list[Candidate]:
    """The best few of some edits of the parent, and a few that merely make it tidier."""
    made = (trials.candidate(rules, parent) for rules in dict.fromkeys(proposals) if rules != parent.rules)
    running = [candidate for candidate in made if candidate and candidate.price <= trials.ceiling]
    tidier = _tidier(running, parent)
    order, whole = trials.telling_order(parent), trials.loss(parent)
    wrong = sum(bool(parent.outcomes[case].loss) for case in order)
    mending: set[Candidate] = set()
    for number, case in enumerate(order, 1):
        known = parent.outcomes[case]
        mending.update(c for c in running if trials.outcome(c, case).mends(known))
        if number >= min(wrong, 2):
            seen = order[:number]
            running = [c for c in running if c in mending and c.outcomes[case].loss < inf]
            scale = whole / (trials.loss(parent, seen) or 1)
            running = _leaders(trials, running, seen, scale)[: max(keep, len(running) // 3)]
        elif known.loss:
            # Those that one case shows to be worse need no second one, unless they are among the best.
            worse = [c for c in running if c.outcomes[case].loss > known.loss and c in mending]
            spared = _leaders(trials, worse, [case], whole / known.loss)[: 2 * keep]
            running = [c for c in running if c.outcomes[case].loss <= known.loss] + spared
    return [trials.keep(candidate) for candidate in dict.fromkeys([*running[:keep], *tidier])]


def _tidier(candidates: Iterable[Candidate], parent: Candidate) -> list[Candidate]:
    """They need mend nothing: another fault may hide the good that they do."""
    found = sorted((c for c in candidates if c.oddness < parent.oddness), key=lambda c: c.price + c.oddness)
    bound = parent.price + parent.oddness + _HARDLY_DEARER
    return [c for c in found[:_MOST_TIDIER] if c.price + c.oddness < bound]


def _leaders(
    trials: Trials, running: Sequence[Candidate], seen: Sequence[Case], scale: float
) -> list[Candidate]:
    """The best by each of three views in turn. `scale` turns a loss on the cases seen into one on all."""

    def ranked(thrift: float, caution: float) -> list[Candidate]:
        return sorted(
            running, key=lambda c: thrift * c.price + trials.bits(scale * trials.loss(c, seen, caution))
        )

    turns = zip(ranked(1, 1), ranked(5, 1), ranked(3, BOLD), strict=True)
    return list(dict.fromkeys(candidate for turn in turns for candidate in turn))
