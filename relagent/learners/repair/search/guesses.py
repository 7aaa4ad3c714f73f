"""Edits of actions that no plan needs, but that remove a clear trace of a fault.

They are made only in a domain that the plans have shown to be faulty, and are reported as guesses.
"""

from __future__ import annotations

from collections.abc import Iterator

from relagent.learners.repair.edits import Edits
from relagent.learners.repair.operators.action_edits import ActionEdits
from relagent.learners.repair.operators.language import LanguageBias
from relagent.learners.repair.search.candidates import Candidate, Scorer
from relagent.learners.repair.search.version_space import VersionSpace
from relagent.learners.repair.theory import CONDITION

# What a guess may add to the cost. Where several faults have shown, one more is less of a surprise.
_AFTER_ONE_FAULT, _AFTER_SEVERAL = 0.0, 2.2


def with_guesses(scorer: Scorer, language: LanguageBias, fits: VersionSpace) -> Candidate:
    """The best fit, with the cheapest guess that still fits, and so on."""
    best = fits.best
    bound = _AFTER_SEVERAL if len(best.edits) > 1 else _AFTER_ONE_FAULT
    proposals = list(_proposals(scorer, language, best)) if fits.found and best.edits else []
    while proposals:
        before = scorer.cost(best.edits)
        costs = {edits: scorer.cost((*best.edits, *edits)) - before for edits in proposals}
        proposals.sort(key=costs.__getitem__)
        while proposals and costs[proposals[0]] <= bound:
            if (guess := scorer.candidate((*best.edits, *proposals.pop(0)), best)) and fits.explains(guess):
                best = scorer.keep(guess)
                break
        else:
            break
    return best


def _proposals(scorer: Scorer, language: LanguageBias, fit: Candidate) -> Iterator[Edits]:
    options = ActionEdits(scorer.theory, language, fit.edits, fit.rules)
    for part in (name for name in scorer.theory.parts if not name.startswith(CONDITION)):
        yield from filter(None, (options.dropping(part, old) for old in options.odd_literals(part)))
        yield from ((options.adding(part, new),) for new in options.usual_literals(part))
