"""What a hole says of a literal is what a trial of the rules with that literal finds."""

import random
from functools import partial

import numpy as np
import pytest

from relagent.learners.repair.operators.holes import Hole, Neighbourhood
from relagent.learners.repair.operators.points import revision_points
from relagent.learners.repair.revision import Revision
from relagent.logic import packs
from relagent.logic.formulas import And, Or, predicates_in
from tests.learners.repair.towns import SWITCHES, Towns, good

ONWARD = "(exists (?y - town) (and (road ?x ?y) (lit ?y) (good ?y)))"
TRUE_RULES = good("(and (walled ?x) (not (rich ?x)))", ONWARD)
GIVEN = good("(and (walled ?x) (forall (?y - town) (not (and (road ?y ?x) (rich ?y)))))", ONWARD)


@pytest.mark.parametrize("junction", [And, Or])
@pytest.mark.parametrize(
    ("actions", "length", "cells"),
    [("", 8, 10**6), ("", 70, 10**6), (SWITCHES, 20, 10**6), ("", 8, 1)],
    ids=["short", "long", "switched", "tables too large"],
)
def test_the_estimate_is_exact_for_a_literal_that_does_not_depend_on_the_rule(
    junction, actions, length, cells, monkeypatch
):
    monkeypatch.setattr(packs, "_MOST_CELLS", cells)
    job, rng = Towns(TRUE_RULES, actions=actions).job(GIVEN, problems=3, length=length), random.Random(0)
    revision = Revision(job)
    scorer, roles, root = revision.scorer, revision.roles, revision.scorer.root
    scorer.pool = list(scorer.batches)
    around, losses = Neighbourhood(scorer, revision.language, root), set()
    dependent = {"good", "lit"} if actions else {"good"}
    for point in revision_points(scorer.theory, (), roles.targets):
        hole = Hole(around, partial(point.joining, junction=junction), point.place.scope, traits=True)
        free = [n for n in hole.literals.tolist() if dependent.isdisjoint(predicates_in(hole.formula(n)))]
        literals = rng.sample(free, 8)
        effects = hole.total(scorer.batches, np.array(literals))
        for literal, mended, broken in zip(literals, effects.mended, effects.broken, strict=True):
            real = scorer.loss(scorer.candidate(hole.fill(hole.formula(literal)), root))
            assert scorer.loss(root) - mended + broken == pytest.approx(real), hole.formula(literal)
            losses.add(real)
    assert len(losses) > 5
