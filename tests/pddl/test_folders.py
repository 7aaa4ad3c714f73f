import gzip
from pathlib import Path

import pytest

from relagent.errors import InputError
from relagent.pddl.folders import load_attempts, load_evidence, load_plans, load_problems
from relagent.pddl.reader import parse_domain
from tests.pddl.samples import DOMAIN, PLAN, PROBLEM

GREENHOUSE = parse_domain(DOMAIN)


@pytest.fixture
def lay_out(tmp_path, monkeypatch):
    """Creates files in the current folder: problems for `.pddl`, else plans, unless a text is given."""
    monkeypatch.chdir(tmp_path)

    def create(*names, text=None):
        for path in map(Path, names):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text or (PROBLEM if path.suffix == ".pddl" else PLAN))

    return create


def pairs(plans, *arguments):
    return [(a.plan.path, a.problem.path) for a in load_attempts(GREENHOUSE, Path(plans), *arguments)]


@pytest.mark.parametrize("name", ["p1.plan", "p1.pddl.plan", "p1.soln", "p1.plan.2", "p1.7.plan", "P1.SOL"])
def test_a_plan_finds_its_problem_by_name(lay_out, name):
    lay_out(f"in/{name}", "in/p1.pddl", "in/p.pddl", "in/p10.pddl")
    assert pairs("in") == pairs(f"in/{name}") == [(f"in/{name}", "in/p1.pddl")]


def test_the_longest_name_wins_and_then_the_nearest_folder(lay_out):
    lay_out("plans/x/p1.7.plan", "plans/x/p1.plan", "plans/x/p2.plan", "plans/x/p3.plan", "plans/x/p4.plan")
    lay_out("given/p1.pddl", "plans/x/p1.pddl", "plans/x/p2.pddl", "more/p3.pddl", "more/p4.pddl")
    lay_out("problems/x/p1.7.pddl", "problems/x/p2.pddl", "problems/x/p3.pddl")
    assert dict(pairs("plans/x", Path("given"), [Path("more")])) == {
        "plans/x/p1.7.plan": "problems/x/p1.7.pddl",
        "plans/x/p1.plan": "given/p1.pddl",
        "plans/x/p2.plan": "plans/x/p2.pddl",
        "plans/x/p3.plan": "problems/x/p3.pddl",
        "plans/x/p4.plan": "more/p4.pddl",
    }


def test_the_matching_folder_is_found_from_inside_the_plans(lay_out, monkeypatch):
    lay_out("plans/p1.plan", "problems/p1.pddl")
    monkeypatch.chdir("plans")
    assert pairs(".") == [("p1.plan", str(Path("../problems/p1.pddl").resolve()))]


def test_other_files_are_passed_over_and_small_problems_come_first(lay_out):
    lay_out("p10.plan", "p10.pddl", "p2.plan", "p2.pddl", "p1.plan", ".p3.plan", "old.plan/p4.plan")
    lay_out("notes.txt", text="Weed first.\nThe step (turn leeks) is the dear one.\n")
    lay_out("p1.log", text="INFO Parsing p1.pddl\nINFO Plan length: 3\n")
    lay_out("output.sas", text="begin_version\n3\nend_version\nbegin_operator\nturn leeks\n0\nend_operator\n")
    lay_out("report.json", text='{"plans": [{"plan": "p1.plan", "failure": {"action": "(weed)"}}]}')
    lay_out("p1.trace", text="(:trajectory\n(:state)\n(:action\n(weed)))")
    Path("plot.png").write_bytes(b"\x89PNG\0\0")
    lay_out("p1.pddl", text=PROBLEM.replace("hoe", "hoe rake"))
    lay_out("world.pddl", text=DOMAIN)
    assert [plan for plan, _ in pairs(".")] == ["p2.plan", "p10.plan", "p1.plan"]
    problems = load_problems(GREENHOUSE, [Path("."), Path("p2.pddl")])
    assert [problem.path for problem in problems] == ["p2.pddl", "p10.pddl", "p1.pddl"]


def test_invalid_plans_share_the_problems_of_the_valid(lay_out):
    lay_out("plans/p1.plan", "problems/p1.pddl", "bad/p1.1.plan", "bad/p1.2.plan")
    (valid,), invalid = load_evidence(GREENHOUSE, Path("plans"), invalid=Path("bad"))
    assert [attempt.problem is valid.problem for attempt in invalid] == [True, True]
    assert load_evidence(GREENHOUSE, Path("plans"))[1] == []


def test_a_plan_without_a_problem_says_where_it_was_looked_for(lay_out):
    lay_out("plans/p1.plan", "problems/p01.pddl")
    with pytest.raises(InputError, match=r"looked for p1\.pddl in plans, problems; did you mean 'p01\.pddl'"):
        pairs("plans")


def test_folders_without_what_is_needed(lay_out):
    lay_out("top/train/p1.plan", "top/train/p1.pddl")
    with pytest.raises(InputError, match=r"expected plans.*\(train\)"):
        pairs("top")
    with pytest.raises(InputError, match="expected problems"):
        load_problems(GREENHOUSE, [Path("top")])
    with pytest.raises(InputError, match="no such file or folder"):
        pairs("nowhere")
    with pytest.raises(InputError, match="no such folder"):
        pairs("top/train", Path("nowhere"))


def test_a_damaged_problem_is_reported_and_not_passed_over(lay_out):
    lay_out("p1.pddl")
    lay_out("p2.pddl", text="(defi")
    with pytest.raises(InputError, match=r"p2\.pddl:1:1"):
        load_problems(GREENHOUSE, [Path(".")])


def test_a_folder_of_folders_stands_for_the_one_named_after_the_domain(lay_out):
    lay_out("plans/Greenhouse/p1.plan", "plans/Greenhouse/bad/p1.plan", "plans/other/p2.plan")
    lay_out("problems/Greenhouse/p1.pddl", "problems/other/p2.pddl")
    assert pairs("plans") == [("plans/Greenhouse/p1.plan", "problems/Greenhouse/p1.pddl")]
    assert [p.path for p in load_problems(GREENHOUSE, [Path("problems")])] == ["problems/Greenhouse/p1.pddl"]
    _, (invalid,) = load_evidence(GREENHOUSE, Path("plans"), None, Path("plans/Greenhouse/bad"))
    assert invalid.problem.path == "problems/Greenhouse/p1.pddl"
    lay_out("plans/p3.plan", "plans/p3.pddl")
    assert pairs("plans") == [("plans/p3.plan", "plans/p3.pddl")]


@pytest.mark.parametrize(
    "name",
    [
        "p1.sas_plan",
        "p1.out",
        "p1",
        "plan_p1.pddl_1.SOL",
        "lama-P1-run2.txt",
        "sas_plan_p1",
        "p1_plan.json",
        "run.3.p1.log",
    ],
)
def test_a_plan_is_known_by_its_content_and_may_name_its_problem_anywhere(lay_out, name):
    lay_out(f"in/{name}", "in/p1.pddl", "in/p.pddl", "in/p10.pddl", "in/1.pddl")
    assert pairs("in") == [(f"in/{name}", "in/p1.pddl")]


@pytest.mark.parametrize(
    "text",
    [
        "turn cistern\nweed",
        "(whistle)",
        "Here it is:\n```\nturn leeks\n```\nGood luck with it.\nAsk for more.",
        '{"plan": ["(weed)"]}',
        "Found plan:\n0: (weed)\nTime: 1",
    ],
)
def test_every_form_of_plan_is_found_in_a_folder(lay_out, text):
    lay_out("p1.pddl", "p1.plan", "p2.pddl")
    lay_out("p2.dat", text=text)
    assert [plan for plan, _ in pairs(".")] == ["p1.plan", "p2.dat"]


@pytest.mark.parametrize(
    "text", ["(turn leeks", '["(turn leeks)", "(we', "Plan:\n(weed)\n(tu", "1 turn leeks"]
)
def test_a_damaged_plan_in_a_folder_is_reported(lay_out, text):
    lay_out("p1.pddl", "p1.plan")
    lay_out("p1.dat", text=text)
    with pytest.raises(InputError, match=r"^p1\.dat:\d+:\d+: expected"):
        pairs(".")


def test_steps_without_a_problem_are_an_error_whatever_the_name(lay_out):
    lay_out("p1.pddl", "p1.plan", "p12.txt")
    with pytest.raises(InputError, match=r"p12\.txt: found no problem .* looked for p12\.pddl in \."):
        pairs(".")


def test_a_failed_run_among_the_logs_of_others_is_reported(lay_out):
    lay_out("p1.pddl", "p1.out", "p2.pddl")
    lay_out("p2.out", text="Parsing...\nSearch stopped without finding a solution.\n")
    with pytest.raises(InputError, match=r"p2\.out.*found none.*Search stopped"):
        pairs(".")
    lay_out("p2.plan")
    assert [plan for plan, _ in pairs(".")] == ["p1.out", "p2.plan"]


def test_problems_are_known_by_their_content(lay_out):
    lay_out("pfile1", "pfile10", "task.txt", "pfile1.bak", text=PROBLEM)
    lay_out("pfile1.plan", "pfile10.out", "task.pddl.soln", "task.pddl", text=PLAN)
    assert dict(pairs(".")) == {
        "pfile1.plan": "pfile1",
        "pfile10.out": "pfile10",
        "task.pddl.soln": "task.txt",
        "task.pddl": "task.txt",
    }
    assert [p.path for p in load_problems(GREENHOUSE, [Path(".")])] == ["pfile1", "pfile10", "task.txt"]


def test_a_plan_may_name_its_problem_as_the_problem_names_itself(lay_out):
    lay_out("task.pddl")
    (problem,) = load_problems(GREENHOUSE, [Path(".")])
    lay_out(f"{problem.name}.plan")
    assert pairs(".") == [(f"{problem.name}.plan", "task.pddl")]


def test_two_problems_that_fit_equally_are_both_named(lay_out):
    lay_out("p1.pddl", "p2.pddl", "from-p1-or-p2.plan")
    with pytest.raises(InputError, match=r"one problem.*p1\.pddl and p2\.pddl"):
        pairs(".")


def test_all_plans_of_a_folder_for_one_problem(lay_out):
    lay_out("task.pddl", "found/sas_plan.1", "found/sas_plan.10", "found/sas_plan.2", "found/best")
    (problem,) = load_problems(GREENHOUSE, [Path("task.pddl")])
    names = [Path(attempt.plan.path).name for attempt in load_plans(GREENHOUSE, problem, Path("found"))]
    assert names == ["best", "sas_plan.1", "sas_plan.2", "sas_plan.10"]


@pytest.mark.parametrize("text", ["action,bed\nturn,leeks", "| step |\n|---|\n| (turn leeks) |"])
def test_a_plan_in_a_form_that_is_not_read_is_reported(lay_out, text):
    lay_out("p1.pddl", "p1.plan", "p2.pddl")
    lay_out("p2.dat", text=text)
    with pytest.raises(InputError, match=r"^p2\.dat:\d+:\d+: expected"):
        pairs(".")


def test_a_compressed_plan_is_reported(lay_out):
    lay_out("p1.pddl", "p1.plan")
    Path("p1.2.plan.gz").write_bytes(gzip.compress(PLAN.encode(), mtime=0))
    with pytest.raises(InputError, match=r"p1\.2\.plan\.gz: .*binary data"):
        pairs(".")
