import pytest

from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.recording import record
from relagent.agents.trace_files import load_traces, parse_trace, read_trace, stream_situations
from relagent.errors import InputError
from relagent.pddl.reader import read_domain
from relagent.pddl.traces import write_trace

BARE = """(:trajectory (:state (van-at depot) (at book depot))
(:action (load book depot)) (:state (van-at depot) (loaded book)))"""


@pytest.fixture
def errand(samples):
    return (samples / "errand.trace").read_text()


def test_the_stored_sample_is_read_and_written_again_as_it_is(courier, errand):
    trace = parse_trace(errand, courier)
    assert trace.situations[0].pursuing == (("deliver", "book"), ("get", "book"))
    assert trace.situations[0].rejected == ((("deliver", "book"), ("go", "mill")),)
    assert [values.get(("fuel",)) for _, values in trace.states()] == [3.5, 3.5, 2, None]
    assert write_trace(trace, courier) == errand
    assert parse_trace(write_trace(trace, courier, whole_states=True), courier) == trace


def test_a_recorded_trace_reads_back_equal(courier, two, policy):
    episode, trace = record(PddlEnvironment(courier, [two]), policy)
    assert trace.steps == episode.steps
    assert ("at", "lamp", "depot") in list(trace.states())[-1][0]
    assert parse_trace(write_trace(trace, courier), courier) == trace


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        (
            "book) (go mill))\n  (:action (load",
            "book) (get book))\n  (:action (load",
            9,
            "both rejected and chosen",
        ),
        ("(:rejected", "(:pursuing", 9, "a second with other goals"),
        ("(get book)", "(deliver book)", 8, "a subgoal of itself"),
        ("(get book)", "(deliver book mill)", 8, "1 argument for the goal 'deliver'"),
        ("(:change (loaded book) ", "(:change ", 11, "it adds (loaded book), which is missing"),
        (" (not (at book depot))", "", 11, "it deletes (at book depot), which is still there"),
        ("(:change (loaded book)", "(:change (van-at mill) (loaded book)", 11, "does not add (van-at mill)"),
        ("(drive depot mill)", "(drive mill depot)", 13, "(van-at mill) is not met"),
        ("(drive depot mill)", "(drive depot book)", 13, "is not of type place"),
        ("(drive depot mill)", "(driv depot mill)", 13, "did you mean 'drive'"),
        ("(:action (drive depot mill))", "", 14, "expected '(:action ...)'"),
        ("(:state", "(:change", 7, "a whole :state"),
        ("(:state", "(:stat", 7, "did you mean ':state'"),
        ("3.5", "nan", 7, "expected a number"),
    ],
)
def test_a_fault_is_located_in_a_file_and_in_a_stream(courier, errand, old, new, line, message):
    text = errand.replace(old, new)
    with pytest.raises(InputError) as in_file:
        parse_trace(text, courier)
    with pytest.raises(InputError) as in_stream:
        list(stream_situations(text.splitlines(), courier, name="<text>"))
    assert message in in_file.value.message
    assert in_file.value.location.line == line
    assert str(in_stream.value) == str(in_file.value)


def test_objects_are_inferred_from_types(courier):
    assert parse_trace(BARE, courier).problem.objects == {"depot": ("place",), "book": ("parcel",)}
    with pytest.raises(InputError, match="'depot', which is used as a place above"):
        parse_trace(BARE.replace("(loaded book)", "(loaded depot)"), courier)


def test_a_folder_gives_its_traces_smallest_first_with_their_problems(
    courier, two, samples, errand, tmp_path
):
    (tmp_path / "0_van_prob.pddl").write_text((samples / "two.pddl").read_text())
    (tmp_path / "0_van_traj").write_text(BARE)
    (tmp_path / "z.txt").write_text(f"; by hand\r\n{errand.upper()}", encoding="utf-16")
    (tmp_path / "picture.png").write_bytes(bytes(range(256)))
    small, large = load_traces(courier, tmp_path)
    assert small == read_trace(samples / "errand.trace", courier)
    assert (large.problem.objects, large.problem.goal) == (two.objects, two.goal)


def test_a_stream_yields_each_step_before_it_reads_on(courier, errand):
    lines = iter([*errand.splitlines(), *BARE.splitlines()])
    stream = stream_situations(lines, courier)
    assert str(next(stream)[1].action) == "(load book depot)"
    assert next(lines).startswith("  (:change (loaded")
    both = list(stream_situations((errand + BARE).splitlines(), courier))
    assert [problem.name for problem, _ in both] == ["errand"] * 4 + ["trace"] * 2
    unwrapped = stream_situations([BARE.removeprefix("(:trajectory")[:-1]], courier)
    assert tuple(situation for _, situation in unwrapped) == parse_trace(BARE, courier).situations


def test_the_trajectories_of_other_tools_find_their_problems(shared):
    traces = load_traces(read_domain(shared / "trajectories/domain.pddl"), shared / "trajectories")
    assert len(traces) == 3
    assert all(trace.problem.path == trace.path.removesuffix("traj") + "prob.pddl" for trace in traces)
