"""Damaged files, files as people save them, input past a limit, failing writes and odd names."""

import csv
import json
import resource
import shutil
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from benchmarks.fuzz import trials as fuzzing
from benchmarks.fuzz.readers import SAMPLES, Reader, readers
from benchmarks.fuzz.trials import READ, REFUSED, trial, trials
from relagent.agents.agent_file import KINDS
from relagent.agents.trace_files import stream_situations
from relagent.errors import InputError, LimitError
from relagent.files import MAX_FILE_BYTES
from relagent.learners.imitation.saving import load_memory
from relagent.pddl.domains import MAX_CHAIN, MAX_DERIVED_PREDICATES, MAX_TYPES
from relagent.pddl.reader import parse_domain, read_domain

NAMES = [*sorted(path.name for path in SAMPLES.iterdir()), "learned.agent.state"]
DOMAIN, PROBLEM = SAMPLES / "domain.pddl", SAMPLES / "problem.pddl"
ODD_NAMES = ["[red]", "=1+1", 'a"b']
ODDEST = "1+1'%<b>&lt|$"  # of those that a file may hold


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    return readers(tmp_path_factory.mktemp("readers"))


def edited(reader, old, new, encoding="utf-8"):
    assert old in reader.sample
    return trial(reader, reader.sample.replace(old, new).encode(encoding))


def capped(limit, size, *arguments, cwd):
    """Python in a process of its own, under a resource limit."""
    return subprocess.run(
        [sys.executable, "-B", *map(str, arguments)],
        preexec_fn=lambda: resource.setrlimit(limit, (size, size)),
        capture_output=True,
        text=True,
        cwd=cwd,
        check=False,
    )


def each(count, pattern):
    return " ".join(pattern.format(number, number + 1) for number in range(count))


def chain(length, body="(d{1})"):
    rules = each(length, f"(:derived (d{{0}}) {body})")
    predicates = each(length + 1, "(d{})")
    return f"(define (domain d) (:predicates {predicates}) {rules} (:action go :precondition (d0)))"


@pytest.mark.parametrize("name", NAMES)
def test_damage_ends_in_a_result_or_a_located_error(reader, name):
    done = list(trials(reader[name], 30 if name.endswith((".state", ".yaml")) else 100))
    assert [one.detail for one in done if one.outcome not in (READ, REFUSED)] == []
    assert {one.outcome for one in done} == {READ, REFUSED}


def test_the_fuzzer_notices_a_crash_an_error_without_a_place_and_a_hang(tmp_path, monkeypatch):
    def unlocated(path):
        raise InputError("no")

    def endless(path):
        while True:
            pass

    monkeypatch.setattr(fuzzing, "_HANG_SECONDS", 0.05)
    for use, kind in ((int, "TypeError"), (unlocated, "InputError"), (endless, "Hang")):
        assert trial(Reader(tmp_path / "f", "", use), b"").outcome.startswith(kind)


@pytest.mark.parametrize("name", NAMES)
def test_any_line_end_and_encoding_gives_the_same_result(reader, name):
    plain = edited(reader[name], "\n", "\n")
    assert plain.outcome == READ
    for end, encoding in (("\r\n", "utf-16"), ("\r", "utf-8-sig"), (" \n", "latin-1")):
        assert edited(reader[name], "\n", end, encoding).detail == plain.detail


@pytest.mark.parametrize(
    ("name", "old", "new", "encoding"),
    [
        ("log.plan", "found legal", "found\xa0legal", "utf-8"),
        ("relagent.yaml", "domain: ", "domain:\xa0", "utf-8"),
        ("relagent.yaml", "\n  ", "\n\xa0\xa0", "utf-8"),
        ("relagent.yaml", "Paths", "\u201cPaths\u201d\u2026 all", "cp1252"),
        ("relagent.yaml", "tg", "TG", "utf-8"),
        ("relagent.yaml", "20", '"20"', "utf-8"),
    ],
)
def test_what_editors_and_web_pages_leave_changes_nothing(reader, name, old, new, encoding):
    assert edited(reader[name], old, new, encoding).detail == edited(reader[name], old, old).detail


def test_a_title_may_hold_any_visible_text(reader):
    title = "Two\xa0towers \U0001f469\u200d\U0001f52c"
    assert edited(reader["experiment.yaml"], "Two towers", title).detail.startswith(title)


def test_an_imitator_goes_on_from_files_with_other_line_ends(relagent, checkout, tmp_path):
    post, agent = checkout / "tests/learners/imitation/samples/post", tmp_path / "post.agent"
    assert relagent("imitate", post / "domain.pddl", post, "-o", agent).exit_code == 0
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r"))
    memory = load_memory(agent, read_domain(post / "domain.pddl"))
    assert (len(memory.observations), memory.edited) == (8, False)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("relagent.yaml", "tg", "t\x7fg", ":5:15: not valid YAML: found the control character U+007F"),
        ("relagent.yaml", "../plans", '"\\ud800"', ":3:8: expected a path"),
        ("relagent.yaml", "../plans", "0x" + "f" * 9000, ":3:8: expected a number of at most"),
        ("relagent.yaml", "0.9", "1" + ":1" * 400 + ".5", ":6:13: expected a number of at most"),
        ("relagent.yaml", "plans:", "!!str {=: plans}:", ":3:1: expected a name as the key"),
        ("experiment.yaml", "[tg]", "&self [*self]", "once aliases are followed"),
    ],
    ids=["control", "surrogate", "whole", "float", "key", "endless"],
)
def test_odd_yaml_is_refused_at_its_place(reader, name, old, new, message):
    result = edited(reader[name], old, new)
    assert result.outcome == REFUSED
    assert message in result.detail


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("max_steps", "0"),
        ("episodes", "-1"),
        ("discount", "1e99"),
        ("significance", "0.0"),
        ("leaves", "[[NaN, 1]]"),
        ("leaves", "[[0, 1e999]]"),
    ],
)
def test_a_state_with_a_number_out_of_range_is_damaged(reader, key, value):
    def changed(entries):
        if key in entries:
            entries[key] = json.loads(value) * (len(entries[key]) if key == "leaves" else 1)
        return entries

    state = reader["learned.agent.state"]
    text = json.dumps(json.loads(state.sample, object_hook=changed))
    assert "found a damaged one" in trial(state, text.encode()).detail


@pytest.mark.parametrize("second", ["?x", "depot"])
def test_each_argument_in_the_head_of_a_concept_counts(reader, second):
    skills = reader["skills.agent"]
    result = edited(skills, "(wanted ?x - parcel)", f"(wanted ?x - parcel {second})")
    assert "expected 2 arguments for 'wanted', found 1" in result.detail
    text = result.data.decode().replace("(wanted ?x)", f"(wanted ?x {second})")
    assert trial(skills, text.encode()).detail.startswith("(load book depot)")


def test_a_tree_may_bring_in_a_variable_that_only_a_later_test_uses(reader):
    assert edited(reader["tree.agent"], "(open:at ?x ?to)", "(busy)").outcome == READ


def test_a_form_that_an_agent_lacks_is_refused_with_its_file(relagent, tmp_path):
    (agent := tmp_path / "a").write_text((SAMPLES / "goals.agent").read_text().replace("bring", "2bring"))
    result = relagent("export", agent, "--domain", DOMAIN, "--format", "hddl")
    assert result.stderr.startswith(f"{agent}: this agent has no HDDL form")


def test_the_longest_chain_of_rules_can_be_evaluated(reader):
    text = chain(MAX_CHAIN, "(or (d{1}) (not (and (d{1}) (d{1}))))")
    assert trial(reader["domain.pddl"], text.encode()).outcome == READ


def test_a_stream_is_refused_when_one_step_passes_the_limit():
    lines = [
        "(:objects mill - place)\n",
        "(:state (van-at depot)) (:action (drive mill))\n",
        *[" " * 2**20] * 65,
    ]
    with pytest.raises(LimitError, match=r"<stdin>:2:47: .* 64 MiB"):
        list(stream_situations(lines, read_domain(DOMAIN)))


LAUGHS = "a0: &a0 {x: 1}\n" + each(40, "\na{1}: &a{1} {{<<: [*a{0}, *a{0}]}}")
SWEEP = f"study: member\nseeds: 20000\nparameters: {{examples: [{each(50, '1{0}0,')}]}}"
PAST_A_LIMIT = {
    "size": ("check", None, "64 MiB"),
    "nesting": ("check", "(" * 1_000_000, "limit of 100"),
    "types": ("check", f"(define (domain d) (:types {each(MAX_TYPES + 1, 't{} - t{}')}))", "more types"),
    "rules": ("check", chain(MAX_DERIVED_PREDICATES + 1), "there are more derived predicates"),
    "chain": ("check", chain(MAX_CHAIN + 1), "'d0' heads a chain"),
    "characters": ("experiment", "# " * 60_000, "100,000 characters"),
    "aliases": ("experiment", LAUGHS, "100,000 values"),
    "jobs": ("experiment", SWEEP, "20,000 jobs"),
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_input_past_a_limit_is_refused_in_little_memory(tmp_path, limit):
    command, text, message = PAST_A_LIMIT[limit]
    with open(tmp_path / "input", "w") as file:
        file.write(text) if text else file.truncate(64 * MAX_FILE_BYTES)
    result = capped(resource.RLIMIT_AS, 2**30, "-m", "relagent", command, "input", cwd=tmp_path)
    assert result.returncode == 2
    assert result.stderr.startswith("input:")
    assert message in result.stderr


@pytest.mark.parametrize("body", ["(and)", f"(and {each(6, '(p ?x{})')})"])
def test_a_rule_whose_grounding_would_explode_is_refused_in_little_memory(tmp_path, body):
    variables = each(6, "?x{}")
    (tmp_path / "task").write_text(
        f"""(define (domain d) (:predicates (p ?x) (big {variables})) (:derived (big {variables}) {body}))
        (define (problem p) (:domain d) (:objects {each(200, "o{}")}) (:init {each(200, "(p o{})")})
          (:goal (exists ({variables}) (big {variables}))))"""
    )
    (tmp_path / "plan").touch()
    arguments = "-m", "relagent", "validate", "task", "task", "plan"
    result = capped(resource.RLIMIT_AS, 2**30, *arguments, cwd=tmp_path)
    assert result.returncode == 2
    assert result.stderr.startswith("task:1:")
    assert "in the rules of 'big', a condition has more than 5,000,000 bindings" in result.stderr


@pytest.mark.parametrize("handler", ["SIG_IGN", "SIG_DFL"], ids=["full disk", "kill"])
def test_a_write_that_is_cut_short_leaves_the_old_file_whole(tmp_path, handler):
    """At the cap on a file's size the write fails, or by default the system kills the process."""
    (tmp_path / "out").write_text("old")
    start = f"""import resource, signal; from relagent.cli import main
resource.setrlimit(resource.RLIMIT_CORE, (0, 0)); signal.signal(signal.SIGXFSZ, signal.{handler}); main()"""
    arguments = "export", SAMPLES / "policy.agent", "--domain", DOMAIN, "-o", "out"
    result = capped(resource.RLIMIT_FSIZE, 100, "-c", start, *arguments, cwd=tmp_path)
    assert (tmp_path / "out").read_text() == "old"
    parts = [path.stat().st_size for path in tmp_path.glob(".out.*")]
    if handler == "SIG_DFL":
        assert (result.returncode, parts) == (-signal.SIGXFSZ, [100])
    else:
        assert (result.returncode, parts) == (2, [])
        assert result.stderr.startswith("out: cannot write the file")


@pytest.mark.parametrize("odd", ODD_NAMES)
@pytest.mark.parametrize(
    ("name", "old"),
    [
        ("domain.pddl", "busy"),
        ("problem.pddl", "book"),
        ("problem.pddl", "errand"),
        ("steps.plan", "book"),
        ("errand.trace", "deliver"),
        ("stream.trace", "book"),
        ("policy.agent", "collect"),
        ("skills.agent", "wanted"),
        ("goals.agent", "bring"),
        ("tree.agent", "stock"),
    ],
)
def test_markup_is_no_name_inside_a_file(reader, name, old, odd):
    result = edited(reader[name], old, odd)
    assert result.outcome == REFUSED
    assert odd in result.detail


@pytest.mark.parametrize("odd", ODD_NAMES)
def test_the_name_of_a_file_stays_text(relagent, tmp_path, odd):
    problem = shutil.copy(PROBLEM, tmp_path / f"{odd}.pddl")
    run = "run", DOMAIN, problem, "--agent", SAMPLES / "policy.agent", "--plan-dir", tmp_path
    assert odd in relagent(*run).stdout
    assert json.loads(relagent(*run, "--json").stdout)["episodes"][0]["name"] == odd
    result = relagent("validate", DOMAIN, tmp_path)
    assert result.exit_code == 0
    assert f"{odd}.plan" in result.stdout


def test_the_name_of_a_task_stays_text_in_tables_and_plots(relagent, tmp_path):
    names = [*ODD_NAMES, "$x^$"]
    tasks = [
        {"name": name, "simulator": "blocks", "settings": {"form": "move", "blocks": 2}} for name in names
    ]
    config = {"title": "<b>$x^$", "study": "rrl", "learners": "tg", "tasks": tasks, "seeds": 1}
    config |= {"parameters": {"episodes": 2, "points": 1}, "plots": {"measure": "optimal"}}
    (tmp_path / "sweep.yaml").write_text(json.dumps(config))
    result = relagent("experiment", tmp_path / "sweep.yaml", "--jobs", 1, "-o", tmp_path)
    assert all(name in result.stdout for name in names)
    with open(tmp_path / "results.csv") as table:
        assert {row["task"] for row in csv.DictReader(table)} == {"[red]", "'=1+1", 'a"b', "$x^$"}
    builder = ElementTree.TreeBuilder(insert_comments=True)  # where the text behind the glyphs is
    drawn = ElementTree.parse(tmp_path / "optimal.svg", ElementTree.XMLParser(target=builder))
    text = " ".join(node.text or "" for node in drawn.iter())
    assert all(name in text for name in names)


@pytest.fixture
def export(relagent, tmp_path):
    """The sample agents, with an odd name for a constant and for an action."""

    def run(kind, form):
        for name in ("domain.pddl", f"{kind}.agent"):
            text = (SAMPLES / name).read_text()
            (tmp_path / name).write_text(text.replace("depot", ODDEST).replace("unload", ODDEST + "2"))
        return relagent("export", tmp_path / name, "--domain", tmp_path / "domain.pddl", "--format", form)

    return run


def tool(*command, text):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True)


@pytest.mark.parametrize("kind", KINDS)
def test_an_odd_name_stays_text_for_graphviz(export, kind):
    drawn = ElementTree.fromstring(tool("dot", "-Tsvg", text=export(kind, "dot").stdout).stdout)
    assert ODDEST in "".join(drawn.itertext())


@pytest.mark.parametrize("kind", ["policy", "goals", "tree"])
def test_an_odd_name_stays_an_atom_for_prolog(export, kind):
    echo = "repeat, read(T), (T == end_of_file -> ! ; write(T), nl, fail)"
    assert ODDEST in tool("swipl", "-q", "-g", echo, "-t", "halt", text=export(kind, "prolog").stdout).stdout


def test_an_odd_name_reads_back_from_pddl_and_is_refused_for_hddl(export):
    assert ODDEST in parse_domain(export("policy", "pddl").stdout).constants
    for kind in ("skills", "goals"):
        assert "is no name in HDDL" in export(kind, "hddl").stderr
