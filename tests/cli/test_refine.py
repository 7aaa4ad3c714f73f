"""`relagent learn-derived` with its default learner: what the user sees, and every flag."""

import codecs
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from relagent.cli import repair as command
from relagent.learners.repair import revision as repair
from relagent.learners.repair.report.doubts import Doubts
from relagent.learners.repair.report.summary import Reporter
from relagent.learners.repair.search.sweeps import RevisionSearch
from relagent.pddl.plans import parse_plan
from relagent.pddl.reader import parse_domain, read_problem
from relagent.planning.replay import changes_along, states_after
from relagent.planning.task import Task
from tests.learners.repair.towns import Towns, good

SAFE = good("(and (walled ?x) (lit ?x))", head="(safe ?x - town)")
GOOD = good("(exists (?y - town) (and (road ?x ?y) (safe ?y)))")
WORLD = Towns(f"{SAFE}\n  {GOOD}", helpers="(safe ?x - town)")
TRUE = WORLD.text()
FAULTY = TRUE.replace("(walled ?x) (lit ?x)", "(walled ?x) (rich ?x) (lit ?x)")
UNWRITTEN = WORLD.text(SAFE)


@pytest.fixture
def learn(relagent, tmp_path, monkeypatch):
    """`learn(domain, *options)` runs the command in a folder with plans/ and failed/ of the true domain."""
    monkeypatch.chdir(tmp_path)
    WORLD.save(tmp_path)

    def run(domain, *options):
        Path("domain.pddl").write_bytes(domain if isinstance(domain, bytes) else domain.encode())
        return relagent("learn-derived", "domain.pddl", "plans", "--invalid", "failed", *options)

    return run


def add_plan(steps, init="(walled capital) (lit capital)", goal="(done)", name="extra"):
    problem = f"(define (problem p) (:domain towns) (:objects a b - town) (:init {init}) (:goal {goal}))"
    Path(f"plans/{name}.pddl").write_text(problem)
    Path(f"plans/{name}.plan").write_text(steps)


def test_a_repair_comes_with_its_diff_its_cause_and_the_evidence(learn):
    result = learn(FAULTY)
    assert (result.exit_code, result.stdout) == (0, TRUE)
    lines = result.stderr.splitlines()
    assert "-  (:derived (safe ?x - town) (and (walled ?x) (rich ?x) (lit ?x)))" in lines
    assert f"+  {SAFE}" in lines
    cause = lines[lines.index("edit 1: in the rule of safe, drop the condition (rich ?x)") + 1]
    assert cause.startswith("  without it, plans/p")
    assert "but fails at step" in cause
    assert " of 8 before, 8 of 8 after\ninvalid plans explained: " in result.stderr
    assert "\x1b" not in result.stderr


def test_the_json_names_a_step_that_validate_refuses_too(learn, relagent):
    report = json.loads(learn(FAULTY, "--json").stdout)
    assert (report["succeeded"], report["changed"], report["domain"]) == (True, ["safe"], TRUE)
    assert report["explained_before"] < report["explained"] == report["plans"]
    (edit,) = report["edits"]
    plan, step = Path(edit["forced_by"]["plan"]), edit["forced_by"]["step"]
    verdict = relagent("validate", "domain.pddl", plan.with_suffix(".pddl"), plan)
    assert verdict.exit_code == 1
    assert f"step {step}," in verdict.stdout + verdict.stderr


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.upper().rstrip().encode("utf-16"),
        lambda text: f"; St\xe4dte\n{text}".encode("latin-1"),
    ],
    ids=["plain", "BOM and CRLF", "UTF-16 in capitals", "Latin-1"],
)
def test_a_correct_domain_comes_back_byte_for_byte_and_a_repair_keeps_its_form(learn, saved):
    result = learn(saved(TRUE))
    assert (result.exit_code, result.stdout_bytes) == (0, saved(TRUE))
    assert "nothing to repair" in result.stderr
    assert learn(saved(FAULTY), "-o", "out.pddl").stdout == ""
    assert Path("out.pddl").read_bytes() == saved(TRUE)


def test_rivals_come_with_a_state_on_which_they_differ(learn):
    for path in [*Path("plans").iterdir(), *Path("failed").iterdir()]:
        path.unlink()
    Path("failed/extra.plan").write_text("(praise a) (finish)")
    # Being walled and being rich go together, except in the one town that no step asks about.
    add_plan(
        "(praise capital) (blame a) (finish)",
        "(walled capital) (rich capital) (lit capital) (lit a) (lit b) (rich b)",
    )
    world, rules = Towns(""), good("(lit ?x)")
    report = json.loads(learn(world.text(rules), "--json").stdout)
    chosen = parse_domain(report["domain"])
    found = [rival["disagreement"] for rival in report["alternatives"] if rival["disagreement"]]
    for each in found:
        task = Task(chosen, read_problem(each["problem"], chosen))
        steps = parse_plan(" ".join(each["steps"])).steps
        states = list(states_after(task, changes_along(task, steps)))
        assert len(set(states)) == len(states)
        facts = {f"(good {town})" for (town,) in task.model(states[-1:]).facts("good")}
        assert (each["atom"] in facts) == each["holds_under_chosen"]
    assert "(good b)" in [each["atom"] for each in found]
    assert "in plans/extra.pddl, at the start,\n      (good b) " in learn(world.text(rules)).stderr


def test_a_plan_that_no_rule_can_save_is_named_and_the_rest_is_repaired(learn):
    add_plan("(dim a) (finish)")
    result = learn(FAULTY)
    assert (result.exit_code, result.stdout) == (1, TRUE)
    assert "left unexplained:\n  plans/extra.plan: should work, but fails at step 1, (dim a)" in result.stderr
    assert "the cause may lie outside the rules" in result.stderr
    assert "a repair is needed" not in learn(TRUE, "--check").stderr


def test_plans_that_contradict_each_other_are_named_without_a_search(learn):
    add_plan("(praise a) (blame a) (finish)")
    result = learn(TRUE, "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["succeeded"], report["domain"]) == (1, False, TRUE)
    assert [(each["plan"], each["basic"]) for each in report["unexplained"]] == [("plans/extra.plan", False)]
    assert "outside the rules" not in result.stderr
    assert (report["cut_short"], "contradicts itself" in report["notes"][0]) == (None, True)


@pytest.mark.parametrize("domain", [TRUE, FAULTY], ids=["true", "faulty"])
@pytest.mark.parametrize(
    "plan",
    [{"steps": "(dim a) (finish)"}, {"steps": "(juggle)"}, {"steps": "(light a)", "goal": "(good a)"}],
    ids=["basic precondition", "no action", "missed goal"],
)
def test_tolerate_names_the_wrong_plan(learn, domain, plan):
    add_plan(**plan)
    result = learn(domain, "--tolerate", 1)
    assert (result.exit_code, result.stdout) == (0, TRUE)
    assert "tolerated as wrong:\n  plans/extra.plan: should work" in result.stderr


def test_tolerate_is_a_limit(learn):
    add_plan("(dim a) (finish)")
    add_plan("(dim b) (finish)", name="other")
    assert [learn(TRUE, "--tolerate", n).exit_code for n in (1, 2)] == [1, 0]


@pytest.mark.parametrize(
    ("domain", "code", "verdict"),
    [(TRUE, 0, "nothing to repair"), (FAULTY, 1, "a repair is needed")],
    ids=["true", "faulty"],
)
def test_check_writes_nothing(learn, domain, code, verdict):
    result = learn(domain, "--check", "-o", "out.pddl")
    assert (result.exit_code, result.stdout, Path("out.pddl").exists()) == (code, "", False)
    assert verdict in result.stderr
    assert json.loads(learn(domain, "--check", "--json").stdout)["succeeded"] == (code == 0)


@pytest.mark.parametrize(
    ("flag", "changed"),
    [
        ("--freeze SAFE", "good"),
        ("--target good", "good"),
        ("--freeze good", "safe"),
        ("--target safe", "safe"),
    ],
)
def test_only_rules_that_are_not_protected_change(learn, flag, changed):
    lacking = TRUE.replace("(walled ?x) (lit ?x)", "(lit ?x)")  # either rule can make up for it
    report = json.loads(learn(lacking, *flag.split(), "--json").stdout)
    assert (report["succeeded"], report["changed"]) == (True, [changed])


def test_freezing_every_rule_is_given_as_the_cause(learn):
    result = learn(FAULTY, "--freeze", "safe", "--freeze", "good")
    assert (result.exit_code, result.stdout) == (1, FAULTY)
    assert "frozen" in result.stderr
    assert "outside the rules" not in result.stderr


def test_a_plan_may_go_on_past_its_goal_only_with_no_first_goal(learn):
    add_plan("(light a) (light b)", "(road capital a) (walled a)", "(good capital)")
    strict = learn(TRUE, "--check")
    assert strict.exit_code == 1
    assert "reaches its goal early, before step 2, (light b)" in strict.stderr
    assert "use --no-first-goal" in strict.stderr
    result = learn(TRUE, "--no-first-goal")
    assert (result.exit_code, result.stdout) == (0, TRUE)


def test_the_time_limit_leaves_the_best_so_far(learn):
    result = learn(UNWRITTEN, "--time-limit", "1e-9")
    assert (result.exit_code, result.stdout) == (1, UNWRITTEN)
    assert "the time limit was reached" in result.stderr
    assert "note: 'good' has no rule and so is never true\n" in result.stderr


def press_ctrl_c_after(monkeypatch, owner, name):
    function = getattr(owner, name)

    def interrupted(*arguments, **options):
        result = function(*arguments, **options)
        signal.raise_signal(signal.SIGINT)
        return result

    monkeypatch.setattr(owner, name, interrupted)


@pytest.fixture
def ctrl_c_works():
    """A process started in the background ignores the signal."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c_works")
@pytest.mark.parametrize("flags", [[], ["--json"]], ids=["pddl", "json"])
@pytest.mark.parametrize(
    ("owner", "name", "best"),
    [
        (repair, "Evidence", FAULTY),
        (RevisionSearch, "run", TRUE),
        (Reporter, "with_evidence", TRUE),
        (Doubts, "noted", TRUE),
        (command, "_write", TRUE),
    ],
    ids=["gathering", "searching", "counting", "comparing", "writing"],
)
def test_ctrl_c_at_any_moment_writes_the_best_so_far(learn, monkeypatch, owner, name, best, flags):
    press_ctrl_c_after(monkeypatch, owner, name)
    result = learn(FAULTY, *flags)
    assert result.exit_code == 130
    assert (json.loads(result.stdout)["domain"] if flags else result.stdout) == best
    assert "interrupted" in result.stderr
    assert "nothing to repair" not in result.stderr
    assert signal.getsignal(signal.SIGINT) == signal.default_int_handler


def test_a_domain_without_derived_predicates_is_refused(learn):
    result = learn(Towns("", unasked=True).text())
    assert (result.exit_code, result.stdout) == (2, "")
    assert "no derived predicate" in result.stderr


def test_the_hash_seed_changes_nothing(learn):
    expected = learn(UNWRITTEN, "--json")
    assert expected.exit_code == 0
    command = [
        sys.executable,
        "-m",
        "relagent",
        "learn-derived",
        "domain.pddl",
        "plans",
        "--invalid",
        "failed",
    ]
    for seed in "12":
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        run = subprocess.run(
            [*command, "--json"], env=environment, capture_output=True, text=True, check=True
        )
        assert (run.stdout, run.stderr) == (expected.stdout, expected.stderr)


@pytest.mark.parametrize(
    "call",
    [
        "check - -",
        "validate - p.pddl -",
        "learn-derived - plans --config -",
        "evaluate - plans --reference -",
        "mutate - --plans -",
    ],
)
def test_standard_input_can_be_only_one_input(relagent, call):
    result = relagent(*call.split(), stdin=TRUE)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "'-' is given for two inputs" in result.stderr


@pytest.mark.usefixtures("learn")
def test_one_input_and_the_output_may_both_be_a_dash(relagent):
    result = relagent("learn-derived", "-", "plans", "-o", "-", stdin=FAULTY)
    assert (result.exit_code, result.stdout) == (0, TRUE)
