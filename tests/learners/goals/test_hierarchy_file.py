from pathlib import Path

import pytest

from relagent.agents.agent_file import parse_agent
from relagent.errors import InputError
from relagent.learners.goals.formats.hierarchy_file import write_hierarchy
from relagent.learners.goals.hierarchy import Concept
from relagent.logic.formulas import free_variables

CHORES = Path(__file__).parent / "samples" / "chores.pddl"


@pytest.mark.parametrize(
    ("section", "head", "condition"),
    [
        ("(:select :goal (clean ?t))", "(clean ?t)", "(and)"),
        ("(:select :goal (clean cup))", "(clean ?t)", "(= ?t cup)"),
        (
            "(:select :goal (clean cup) :if (wet ?t))",
            "(clean ?t2)",
            "(and (= ?t2 cup) (exists (?t) (wet ?t)))",
        ),
        ("(:select :do (dry ?t) :under (clean ?t))", "(dry ?t2)", "(= ?t2 ?t)"),
        ("(:select :under (clean pan) :do (dry ?t))", "(dry ?t)", "(= ?t2 pan)"),
        ("(:select :do (answer) :if (completed:tidy ?u))", "(answer)", "(exists (?u) (completed:tidy ?u))"),
    ],
)
def test_heads_get_distinct_variables_which_are_the_only_free_ones(chores, section, head, condition):
    (rule,) = chores(section).hierarchy.rules
    assert (str(rule.head), str(rule.condition)) == (head, condition)
    args = [*(rule.parent.args if rule.parent else ()), *rule.head.args]
    assert len(set(args)) == len(args)
    assert set(free_variables(rule.condition)) <= set(args)


def test_a_written_file_reads_back_the_same(chores):
    hierarchy = chores(
        """(:goal (wash ?a ?b - thing)) (:goal (wet))
           (:derived (busy) (exists (?t - thing) (pursuing:clean ?t)))
           (:prefer :goal (wash ?t ?t) :if (not (busy)))
           (:select :goal (wash cup ?t) :if (and (open:stored ?t) (wet ?u)))
           (:override :under (wash ?t ?u) :do (wash ?t))
           (:maintain :under (wet) :goal (wet) :if (water))
           (:prefer :goal (wash ?t ?u) :if (and (= ?t ?u) (wet ?u)))
           (:terminate :goal (wet))"""
    ).hierarchy
    concepts = [rule.concept for rule in hierarchy.rules]
    assert concepts[:3] == [Concept.PREFER, Concept.SELECT, Concept.OVERRIDE]
    text = write_hierarchy(hierarchy)
    assert "  (:override :under (wash ?t ?u) :do (wash ?t))\n" in text
    assert parse_agent(text).hierarchy == hierarchy
    assert write_hierarchy(parse_agent(text).hierarchy) == text


@pytest.mark.parametrize(
    ("section", "at", "message"),
    [
        ("(:selct :goal (clean ?t))", ":selct", "':select'"),
        ("(:select :goal (claen ?t))", "claen", "'clean'"),
        ("(:select :goal (wash ?t))", "wash", "an action stands after :do"),
        ("(:select :do (clean ?t))", "clean", "write :goal for a goal"),
        ("(:select :goal (clean))", "(clean", "expected 1 argument"),
        ("(:select :goal (clean cupp))", "cupp", "'cup'"),
        ("(:select :if (water))", "(:select", "found neither"),
        ("(:select :goal (clean ?t) :do (answer))", "(answer", "found both"),
        ("(:select :do (answer) :if (pursuing:claen ?t))", "pursuing", "'pursuing:clean'"),
        ("(:select :do (answer) :if (goal:pursuing:clean ?t))", "goal:", "a declared predicate"),
        ("(:goal (clean))", "(clean", "a second time"),
        ("(:goal (mend ?t - thign))", "thign", "'thing'"),
    ],
)
def test_errors_are_located(chores, section, at, message):
    with pytest.raises(InputError) as caught:
        chores(section)
    assert message in caught.value.message
    assert (caught.value.location.line, caught.value.location.column) == (2, section.index(at) + 1)


def test_a_rule_for_something_that_never_starts_is_warned_of(relagent):
    text = """(define (agent a) (:format 1) (:kind goals) (:domain chores) (:goal (rest))
                (:select :goal (rest)) (:select :under (rest) :do (answer)) (:terminate :do (answer)))"""
    result = relagent("export", "-", "--domain", CHORES, stdin=text)
    assert result.exit_code == 0
    assert "no :select or :override starts 'answer' at the top" in result.stderr
