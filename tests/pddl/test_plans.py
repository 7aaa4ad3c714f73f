import pytest

from relagent.errors import InputError
from relagent.pddl.model import Step
from relagent.pddl.plans import parse_plan, write_plan
from tests.pddl.samples import PLAN, PROBLEM

STEPS = (Step("turn", ("cistern",)), Step("turn", ("leeks",)), Step("weed"))

FF_LOG = """
ff: parsing domain file
Cueing down from goal distance:    3 into depth [1]
ff: found legal plan as follows

step    0: TURN CISTERN
        1: TURN LEEKS
        2: WEED
        3: REACH-GOAL

time spent:    0.01 seconds total time
"""
DOWNWARD_LOG = """INFO     Running search (release).
[t=0.01s, 9 KB] Solution found!
[t=0.01s, 9 KB] Actual search time: 0.00s
turn cistern (2)
turn leeks (2)
weed  (0)
[t=0.01s, 9 KB] Plan length: 3 step(s).
[t=0.01s, 9 KB] Plan cost: 4
"""


@pytest.mark.parametrize(
    "text",
    [
        PLAN + "; cost = 4 (general cost)",
        PLAN.replace("\n", "\r"),
        PLAN.replace("\n", " ").upper(),
        "( turn\tcistern ) ; (weed)\n# note\n(turn\n  leeks) // note\n(weed )",
        "turn(cistern)\nturn (leeks),\nweed().",
        "turn(cistern); turn(leeks);weed(); all done",
        "1. (turn cistern)\n2) turn(leeks)\nStep 3: weed",
        "0.000: (TURN CISTERN) [1]\n0.5: (TURN LEEKS) [D:1.00; C:2.00]\n1.5: (WEED) [1.0]",
        "turn cistern (2)\nturn leeks (2)\nweed (0)",
        f"\x1b[1;32m{PLAN}\x1b[0m",
        FF_LOG,
        FF_LOG.replace("\n", "\r\n"),
        DOWNWARD_LOG,
    ],
)
def test_forms_of_one_plan(text):
    assert parse_plan(text).steps == STEPS


def test_bare_words_are_a_step_only_if_they_start_with_an_action():
    assert parse_plan("Turn cistern\nturn leeks\nweed", {"turn", "weed"}).steps == STEPS
    with pytest.raises(InputError, match="2:1"):
        parse_plan("weed\nno solution", {"turn", "weed"})


@pytest.mark.parametrize(
    ("text", "lines"), [("; a\r\n(a)\r\n\r\n(b) (c)", [2, 4, 4]), (DOWNWARD_LOG, [4, 5, 6])]
)
def test_steps_know_their_lines(text, lines):
    assert [step.line for step in parse_plan(text).steps] == lines


@pytest.mark.parametrize(
    "text", ["", " \n; (weed)\n", "ff: goal can be simplified to TRUE. The empty plan solves it"]
)
def test_empty_plans(text):
    assert parse_plan(text).steps == ()


@pytest.mark.parametrize(
    "text",
    [
        "no plan was found",
        PLAN + "(turn",
        PLAN + "(turn leeks))",
        PLAN + "()",
        PLAN + "(turn ?n)",
        PLAN + "(turn (leeks))",
        "(weed) [(weed)]",
        "(weed) and then some",
        "2: (weed)\n1: (turn leeks)",
        PROBLEM,
        "ff: parsing domain file\nbest first search space empty! problem proven unsolvable.",
        FF_LOG.replace("1: TURN LEEKS", "?? TURN LEEKS"),
        DOWNWARD_LOG.replace("turn leeks (2)\n", ""),
        "[t=0.01s, 9 KB] Search stopped without finding a solution.",
    ],
)
def test_what_is_no_plan_is_refused_with_a_place(text):
    with pytest.raises(InputError, match=r"<text>:\d+:\d+: expected"):
        parse_plan(text)


@pytest.mark.parametrize(
    ("comment", "place"),
    [
        ("; fails at step 3", 3),
        (";; This plan FAILS at step 1: the valve sticks", 1),
        ("; fails at goal", "goal"),
        ("; failed at the goal", "goal"),
        ("; failed at first, but works now", None),
    ],
)
def test_a_comment_says_where_the_plan_fails(comment, place):
    assert parse_plan(f"{comment}\n{PLAN}").fails_at == place
    assert parse_plan(PLAN + comment).fails_at == place


@pytest.mark.parametrize("claim", ["step 4", "step 0", "step two", "step 1\n; fails at goal"])
def test_an_impossible_place_of_failure_is_refused(claim):
    with pytest.raises(InputError, match=r"<text>:[45]:1: expected"):
        parse_plan(f"{PLAN}; fails at {claim}")


def test_writing():
    assert write_plan(STEPS) == PLAN
