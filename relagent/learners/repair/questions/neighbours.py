"""A repair's neighbours: the same with one more edit, which makes some condition weaker or stronger."""

from __future__ import annotations

from collections.abc import Container, Iterator

from relagent.ilp.terms import general_head
from relagent.learners.repair.edits import Edits, new_rule
from relagent.learners.repair.operators.action_edits import ActionEdits
from relagent.learners.repair.operators.additions import harmless_literals
from relagent.learners.repair.operators.holes import Neighbourhood
from relagent.learners.repair.operators.points import joints, revision_points
from relagent.learners.repair.operators.rewriting import drops
from relagent.learners.repair.revision import Revision
from relagent.learners.repair.search.candidates import Candidate
from relagent.learners.repair.theory import EFFECT
from relagent.logic.formulas import TRUE, And

_STRONGER = 3  # added conditions at each point


def neighbours(
    revision: Revision, chosen: Candidate, heads: Container[str] | None = None
) -> Iterator[Candidate]:
    """In the rules of some `heads`, by default in all that may be edited, and then with more additions."""
    scorer, theory = revision.scorer, revision.scorer.theory
    editable = [*revision.roles.targets, *theory.parts, *(edit.head for edit in chosen.edits)]
    names = [name for name in dict.fromkeys(editable) if heads is None or name in heads]
    points = revision_points(theory, chosen.edits, [name for name in names if not name.startswith(EFFECT)])
    proposals: list[Edits] = [*drops(revision_points(theory, chosen.edits, names))]
    if heads is None:
        around = Neighbourhood(scorer, revision.language, chosen)
        for point in joints(points, And, everywhere=False):
            proposals += [
                point.joining(literal, And) for literal in harmless_literals(around, point, _STRONGER)
            ]
    options = ActionEdits(theory, revision.language, chosen.edits, chosen.rules)
    for name in names:
        if name in theory.parts:
            proposals += [(*chosen.edits, options.adding(name, new)) for new in options.usual_literals(name)]
        elif name in theory.domain.predicates:  # its weakest form, which stands for any rule that is missing
            proposals.append((*chosen.edits, new_rule(*general_head(theory.domain, name), TRUE)))
    found = (scorer.candidate(edits, chosen) for edits in proposals)
    return (candidate for candidate in found if candidate and candidate.edits != chosen.edits)
