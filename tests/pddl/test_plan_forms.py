"""Plans among other lines: in logs, under headings, in Markdown and as JSON."""

import json
import re

import pytest

from relagent.errors import InputError
from relagent.pddl.model import Step
from relagent.pddl.plans import holds_steps, parse_plan
from relagent.pddl.reader import parse_domain
from tests.pddl.samples import DOMAIN, PLAN, PROBLEM

ACTIONS = parse_domain(DOMAIN).actions
STEPS = (Step("turn", ("cistern",)), Step("turn", ("leeks",)), Step("weed"))
TIMED = "0.000: (turn cistern)  [0.001]\n0.001: (turn leeks)  [0.001]\n0.002: (weed)  [0.001]\n"
NUMBERED = "1. (turn cistern)\n2. (turn leeks)\n3. (weed)\n"
COSTED = "turn cistern (2)\nturn leeks (2)\nweed  (0)\n"
PARAMETER = ACTIONS["turn"].parameters[0].name.lstrip("?")

LOGS = {
    "old downward": "Parsing...\nf = 2 [3 evaluated, t=0s]\nSolution found!\nActual search time: 0s [t=0s]\n"
    f"{COSTED}Plan length: 3 step(s).\nPlan cost: 4\nExpanded 5 state(s).\nSolution found.\n",
    "anytime downward": "[t=0s, 9 KB] Solution found!\n[t=0s, 9 KB] Actual search time: 0s\nweed (0)\n"
    "[t=0s, 9 KB] Plan length: 1 step(s).\n[t=1s, 9 KB] Solution found!\n"
    "[t=1s, 9 KB] Actual search time: 1s\n"
    f"{COSTED}[t=1s, 9 KB] Plan length: 3 step(s).\n[t=2s, 9 KB] Time limit has been reached.\n",
    "ff": "ff: parsing domain file\nff: found legal plan as follows\n\nstep    0: TURN CISTERN\n"
    "        1: TURN LEEKS\n        2: WEED\n     \n\ntime spent:    0.00 seconds\n"
    "      0.00 seconds total time\n",
    "enhsp": "Grounding Time: 7\n g(n)= 1.0 h(n)=2.0\nProblem Solved\n\nFound Plan:\n0.0: (turn cistern)\n"
    "1.0: (turn leeks)\n2.0: (weed)\n\nPlan-Length:3\nMetric (Search):3.0\n",
    "pddl4j": 'parsing domain file "d" done successfully\n* search succeeded\n\nfound plan as follows:\n\n'
    "00: (turn cistern) [0]\n01: (  turn leeks) [0]\n02: (        weed) [0]\n\ntime spent: 0,1 seconds\n",
    "popf": "Number of literals: 4\nb (1.000 | 0.002)\n; Plan found with metric 9\n0.000: (weed)  [0.001]\n\n"
    " * All goal deadlines now no later than 9\nb (2.000 | 0.1)\n(G)(G)\nProblem Unsolvable\n"
    f";;;; Solution Found\n{TIMED}",
    "lpg": "Parsing domain file: done.\n solution found:\n\nPlan computed:\n"
    "   Time: (ACTION) [action Duration; action Cost]\n"
    " 0.0000: (TURN CISTERN) [D:1.00; C:1.00]\n 0.0000: (TURN LEEKS) [D:1.00; C:1.00]\n"
    " 3.0000: (WEED) [D:1.00; C:1.00]\n\nSolution number: 1\nActions:   3\nDuration:  4.000\n",
    "madagascar": "Parser: 3 ground actions\nHorizon 5: 40 variables\nPLAN FOUND: 3 steps\n"
    "STEP 0: turn(cistern) turn(leeks)\nSTEP 1:\nSTEP 2: weed()\n3 actions in the plan.\ntotal time 0.01\n",
    "blackbox": "-------\nBegin plan\n1 (turn cistern)\n1 (turn leeks)\n2 (weed)\nEnd plan\n"
    "-------\n3 total actions\n",
    "lapkt": f"#Actions: 9\n--[2 / 0]--\nPlan found with cost: 3\n{NUMBERED}Time: 0.001\nGenerated: 7\n",
    "prefixed": "".join(
        f"2026-01-02T03:04:05.6Z [solver] {line}\n" for line in f"Plan found.\n{NUMBERED}Done.".split("\n")
    ),
    "tfd": "Solution found.\nPlan:\n0.5: (weed) [1.0]\n1.5: (weed) [1.0]\nRescheduled Plan:\n"
    f"{TIMED}Search time: 0\n",
    "old enhsp": f"Domain parsed\nProblem Solved\n{TIMED}Plan-Length:3\n",
    "ipp": "found plan as follows\n\ntime step 0: TURN CISTERN\ntime step 1: TURN LEEKS\ntime step 2: WEED\n",
}
REPLIES = {
    "heading": "SequentialPlan:\n    turn(cistern)\n    turn(leeks)\n    weed\n",
    "bare": "Plan:\nturn cistern\nturn leeks\nweed\n",
    "figures after": f"{PLAN}Plan length: 3 step(s).\nPlan cost: 4\n",
    "sentences": f"Sure, here is the plan.\n\n{NUMBERED}\nTurn the taps off afterwards.\n",
    "bullets": "## Plan\n- `(turn cistern)`\n- `(turn leeks)`\n- `(weed)`\n",
    "remarks": "**Step 1:** (turn cistern) - fills the pipe\n**Step 2:** (turn leeks): waters\n"
    "**Step 3:** (weed)\n",
    "between": "Plan:\n1. (turn cistern)\n   This fills the pipe.\n2. (turn leeks)\n3. (weed)\n",
    "facts after": f"Plan:\n{PLAN}\nFinal state:\n(wet leeks)\n",
    "fence": f"Try this:\n\n```pddl\n{PLAN}```\n\n1. Turn the tap of the cistern.\n2. `(weed)` - ends it\n",
    "fences": f"```lisp\n{PROBLEM}\n```\nSo:\n~~~\n{PLAN}~~~\nIt leaves:\n```\n(wet leeks)\n```\n",
    "fenced json": '```json\n["(turn cistern)", "(turn leeks)", "(weed)"]\n```\n',
    "fenced log": f"My run:\n```\n{LOGS['enhsp']}```\n",
    "strings": '["turn cistern", "turn(leeks)", "(WEED)"]',
    "lists": '[["turn", "cistern"], ["turn", ["leeks"]], ["weed"]]',
    "objects": json.dumps(
        {
            "objects": ["cistern"],
            "steps": [
                {"step": 1, "action": "turn", "args": ["cistern"]},
                {"name": "turn", "parameters": {PARAMETER: "leeks"}},
                {"name": "(weed)", "action": "(:action weed :parameters ())"},
            ],
        }
    ),
    "lines": f'{{"action": "turn", "{PARAMETER}": "cistern"}}\n{{"action": "(turn leeks)"}}\n'
    f'{{"action": "weed"}}\n',
    "service": json.dumps({"status": "ok", "result": {"stdout": "searching", "output": {"sas_plan": PLAN}}}),
    "python strings": "['(turn cistern)', '(turn leeks)', '(weed)']",
    "python tuples": "[('turn', 'cistern'), ('turn', 'leeks'), ('weed',)]",
    "python calls": "plan = [turn(cistern), turn(leeks), weed()]",
    "python block": '```python\nplan = [\n  "(turn cistern)",\n  "(turn leeks)",\n  "(weed)",\n]\n```\n',
    "python object": "SequentialPlan([turn(cistern), turn(leeks), weed()])",
    "lisp": f"(:plan\n{PLAN})\n",
    "on the heading's line": "Plan: (turn cistern) -> (turn leeks) -> (weed)\n",
    "headings": "### Step 1: (turn cistern)\n### Step 2: (turn leeks)\n### Step 3: (weed)\n",
    "actions": "Action 1: (turn cistern)\nAction 2: (turn leeks)\nAction 3: (weed)\n",
    "tags": f"<think>\nWater comes first.\n</think>\n{PLAN}",
    "loose fence": f'Here: ``` pddl title="mine"\n{PLAN}```\n',
    "json under a heading": 'Here it is:\n["(turn cistern)", "(turn leeks)", "(weed)"]\nGood luck!',
    "json by number": '{"plan": {"2": "turn leeks", "1": "turn cistern", "3": "weed"}}',
    "chat": json.dumps({"choices": [{"message": {"content": f"```\n{PLAN}```"}}]}),
}
FORMS = LOGS | REPLIES


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_plan(form, line_end):
    text = FORMS[form].replace("\n", line_end)
    assert parse_plan(text, ACTIONS).steps == STEPS
    assert holds_steps(text, ACTIONS)


@pytest.mark.parametrize("form", FORMS)
def test_a_damaged_step_never_gives_a_shorter_plan(form):
    text = FORMS[form]
    for word in ("cistern", "leeks", "weed"):
        for found in re.finditer(word, text, re.IGNORECASE):
            start = text.rfind("\n", 0, found.start()) + 1
            end = (text + "\n").index("\n", found.end())
            for damaged in (
                text[: found.start() + 2] + text[end:],
                text[:start] + "?? " + text[start:],
                text[: found.start()] + "?" + text[found.start() :],
                text[: found.start()] + "x" + text[found.start() :],
            ):
                try:
                    steps = parse_plan(damaged, ACTIONS).steps
                except InputError:
                    continue
                assert len(steps) == len(STEPS), damaged


@pytest.mark.parametrize("form", ["old downward", "ff", "enhsp", "pddl4j", "lpg", "madagascar", "lapkt"])
def test_a_lost_line_shows_in_the_numbers_or_the_stated_length(form):
    text = re.sub(r"(?im)^.*leeks.*\n", "", LOGS[form])
    with pytest.raises(InputError, match=r"a step is missing|as this line says"):
        parse_plan(text, ACTIONS)


@pytest.mark.parametrize("form", ["old downward", "enhsp", "pddl4j", "ff", "lpg"])
def test_a_log_that_stops_within_its_plan_is_refused(form):
    with pytest.raises(InputError, match="cut short"):
        parse_plan(re.sub(r"(?si)\n[^\n]*weed.*", "\n", LOGS[form]), ACTIONS)


def test_the_last_run_of_a_planner_counts():
    assert parse_plan(LOGS["ff"].replace("LEEKS", "KALE") + LOGS["ff"], ACTIONS).steps == STEPS


def test_an_unknown_action_in_a_log_stays_in_the_plan():
    assert parse_plan(LOGS["enhsp"].replace("weed", "whistle"), ACTIONS).steps[-1] == Step("whistle")


@pytest.mark.parametrize(
    ("log", "last_word"),
    [
        (
            "Parsing...\nError: no such type: bed\ntranslate exit code: 31\nINFO  Planner time: 0.1s",
            "no such type",
        ),
        ("ff: parsing domain file\nproblem proven unsolvable.\n\ntime spent: 0.00", "proven unsolvable"),
        ("Number of literals: 4\n;; Problem unsolvable!\n", "Problem unsolvable"),
        ("It is unsolvable.\nThe goal fact:\n(wet leeks)\n\n...cannot be found.\n", "unsolvable"),
        ("; Time 0.00\n;; Problem unsolvable!\n", "Problem unsolvable"),
        ("Segmentation fault\n", "Segmentation fault"),
        ("Domain parsed\nGrounding..\n g(n)= 1.0 h(n)=3.0\n", r"h\(n\)=3"),
    ],
)
def test_a_log_without_a_plan_quotes_the_planner(log, last_word):
    with pytest.raises(InputError, match=f"in this log, found none; the planner says: .*{last_word}"):
        parse_plan(log, ACTIONS)
    assert not holds_steps(log, ACTIONS)


@pytest.mark.parametrize(
    "text",
    [
        "Actual search time: 0s\nPlan length: 0 step(s).\n",
        "ff: found legal plan as follows\n\nstep\n\ntime spent: 0\n",
        "Plan computed:\n No action in solution.\n",
        "[]",
        '{"plan": []}',
        "Nothing to do:\n```\n```\n",
    ],
)
def test_empty_plans(text):
    assert parse_plan(text, ACTIONS).steps == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"```\n{PLAN}", "fence to be closed"),
        (f"```\n{PLAN}```\nor\n```\n(weed)\n```\n", "expected one plan"),
        ("```\n(turn leeks)\n```\n(weed)\n", "expected one plan"),
        (f"First part:\n{NUMBERED}\nSecond part:\n1. (weed)\n", "expected one plan"),
        ("Plan:\n(turn leeks)\nand so on\n(weed)\n", "found 'and so on'"),
        (f"{PLAN}more later\n", "found 'more later'"),
        (f"Plan:\n{PLAN}...\n", r"found '\.\.\.'"),
        (f"Plan:\n{PLAN}[turn leeks]\n", r"found '\[turn leeks"),
        (f"Plan:\n{NUMBERED}\n4. Turn the tap off.\n", "found '4. Turn"),
        (f"```\n{PLAN}```\n(turn lee\n", r"found '\(turn lee'"),
        (LOGS["popf"] + "; Plan found with metric 2\n", "cut short"),
        ('{"plan": ["(turn leeks)"], "plan": ["(weed)"]}', "a key is repeated"),
        ('[{"step": 1, "action": "weed"}, {"step": 3, "action": "weed"}]', "step number 2, found 3"),
        ('["(weed)", null]', "as item 2, found null"),
        ('["(weed)", "(turn leeks"]', "as item 2"),
        ('["(weed)",', "a plan in JSON"),
        ('{"plan": null}', "found none"),
        ('{"a": ["(weed)"], "b": ["(turn leeks)"]}', "different ones under 'a' and 'b'"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_what_leaves_the_plan_in_doubt_is_refused(text, message):
    with pytest.raises(InputError, match=rf"<text>:\d+:\d+: .*{message}"):
        parse_plan(text, ACTIONS)


@pytest.mark.parametrize(("form", "lines"), [("fence", [4, 5, 6]), ("lines", [1, 2, 3]), ("ff", [4, 5, 6])])
def test_steps_know_their_lines(form, lines):
    assert [step.line for step in parse_plan(FORMS[form], ACTIONS).steps] == lines


def test_a_list_that_is_called_the_plan_counts_though_its_actions_are_unknown():
    assert parse_plan('{"plan": ["whistle"], "example": ["weed"]}', ACTIONS).steps == (Step("whistle"),)
