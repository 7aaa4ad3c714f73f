"""The roles of predicates."""

from dataclasses import replace

import pytest

from relagent.errors import InputError
from relagent.learners.repair.roles import roles_in


def test_a_tested_predicate_that_nothing_sets_is_undefined(irrigation):
    roles = roles_in(irrigation())
    assert roles.basic == ("pump", "open", "burst", "fitted", "faces")
    assert roles.undefined == ("rusty", "leaks")
    assert roles.observed == ("straining", "wet")
    assert roles.targets == roles.derived == ("rusty", "flows", "leaks", "straining", "wet")


def test_an_untested_one_is_not_derived_until_it_is_a_target(irrigation):
    job = irrigation(rules="")
    assert roles_in(job).derived == ("straining", "wet")
    roles = roles_in(replace(job, targets=("LEAKS",)))
    assert (roles.targets, roles.undefined) == (("leaks",), ("leaks", "straining", "wet"))


def test_a_frozen_predicate_is_no_target(irrigation):
    assert roles_in(replace(irrigation(rules=""), frozen=("wet",))).targets == ("straining",)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"targets": ("strainin",)}, "did you mean 'straining'"),
        ({"targets": ("open",)}, "basic predicate.*an action changes it"),
        ({"frozen": ("pump",)}, "basic predicate.*:init"),
        ({"targets": ("wet",), "frozen": ("wet",)}, "both a target and frozen"),
    ],
)
def test_a_name_that_cannot_be_learned_is_refused(irrigation, choice, message):
    with pytest.raises(InputError, match=message):
        roles_in(replace(irrigation(), **choice))
