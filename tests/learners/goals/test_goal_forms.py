import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from relagent.agents.agent_file import read_agent
from relagent.agents.beliefs import goal_facts
from relagent.agents.episodes import run_episode
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.errors import InputError
from relagent.learners.goals.agent import GoalAgent
from relagent.learners.goals.formats.forms import goals_dot, goals_prolog, goals_text
from relagent.learners.goals.formats.hddl import goals_hddl
from relagent.pddl.model import Domain, Problem, Step
from relagent.pddl.reader import parse_domain
from relagent.simulators.building.world import Building

pytestmark = pytest.mark.filterwarnings("ignore:.*parseString")  # from within unified-planning

TIDY = """
  (:select :goal (tidy ?t) :if (not (stored ?t)))
  (:terminate :goal (tidy ?t) :if (stored ?t))
  (:override :do (answer) :if (ringing))
  (:select :under (tidy ?t) :goal (clean ?u) :if (dirty ?u))
  (:maintain :under (tidy ?t) :goal (clean ?u) :if (water))
  (:terminate :under (tidy ?t) :goal (clean ?u) :if (and (wet ?u) (= ?t ?u)))
  (:select :under (clean ?t) :do (wash ?t) :if (pursuing:tidy ?t))
  (:select :under (tidy ?t) :do (store ?u) :if (completed:clean ?u))
"""


@pytest.fixture(scope="module")
def fetcher():
    return read_agent(Path(__file__).parent / "samples" / "fetcher.agent", Building().domain)


def test_text_groups_the_rules_by_parent(fetcher):
    text = goals_text(fetcher)
    assert "At the top\n    select get-item(?item) if open:holding(?item)\n" in text
    assert "Under go-through-door(?door)\n    select action step-through(?door)\n" in text
    assert "\nnearby(?item: item) if " in text


def test_dot_keeps_a_goal_apart_from_an_action_of_its_name(chores):
    dot = goals_dot(
        chores("(:goal (wash ?t - thing)) (:override :under (wash ?t) :do (wash ?t) :if (water))")
    )
    assert 'n2 [label="wash(?t)", shape=ellipse];\n  n3 [label="wash(?t)", shape=box' in dot
    assert re.search(r'n2 -> n3 \[label="override \(\?t\) if water.*style=bold', dot)


@pytest.mark.skipif(not shutil.which("swipl"), reason="SWI-Prolog is not installed")
@pytest.mark.parametrize(
    ("facts", "parent", "expected"),
    [
        ("stored(cup), ringing", "top", "[action(answer),goal(tidy(pan))]"),
        ("'pursuing:tidy'(pan)", "top", "[goal(tidy(cup))]"),
        ("dirty(cup)", "goal(tidy(cup))", "[]"),
        ("dirty(cup), dirty(pan), wet(cup), water", "goal(tidy(cup))", "[goal(clean(pan))]"),
        ("'completed:clean'(cup), wet(pan)", "goal(tidy(cup))", "[action(store(cup))]"),
        ("wet(pan), 'goal:stored'(pan), 'goal:stored'(cup)", "goal(halt)", "[action(dry(pan))]"),
    ],
)
def test_prolog_gives_what_may_start(chores, tmp_path, facts, parent, expected):
    agent = chores(TIDY + "(:goal (halt)) (:select :under (halt) :do (dry ?t) :if (open:stored ?t))")
    (tmp_path / "a.pl").write_text(goals_prolog(agent) + "is_a(cup, thing). is_a(pan, thing).\n")
    query = f"forall(member(F, [{facts}]), assertz(fact(F))), findall(O, may_start({parent}, O), L), write(L)"
    command = ["swipl", "-q", "-g", query, "-t", "halt", tmp_path / "a.pl"]
    result = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60)
    assert (result.stdout, result.stderr) == (expected, "")


def test_unified_planning_reads_the_hddl(chores, fetcher):
    read = pytest.importorskip("unified_planning.io").PDDLReader().parse_problem_string
    domain = read(goals_hddl(fetcher))
    steps = [subtask.task.name for subtask in domain.method("go-to-door-select-walk-to").subtasks]
    assert steps == ["walk-to", "go-to-door"]
    assert not domain.method("go-to-door-terminate").subtasks
    clashes = """(:goal (wash)) (:goal (root)) (:select :goal (wash) :if (not (completed:root)))
                 (:select :under (wash) :do (wash cup))
                 (:terminate :under (wash) :do (wash ?t) :if (wet ?t))"""
    tasks = {task.name for task in read(goals_hddl(chores(TIDY + clashes))).tasks}
    assert tasks == {"clean", "tidy", "wash2", "root", "root2", "repeat-wash"}


def decomposes(agent, problem, plan):
    """Whether `(root)` has a decomposition with this plan. Methods are read as actions without effects."""
    networks = {}

    def as_action(match):
        name, body = match.groups()
        task = re.search(r":task \((.*)\)", body)
        head, _, steps = body.replace(task[0], "").partition(":ordered-subtasks")
        networks[name] = task[1].split(), [step.split() for step in re.findall(r"\(([^()]+)\)", steps)]
        return f"(:action {name} {head})\n\n"

    text = re.sub(r"\(:task .*|:hierarchy|:method-preconditions", "", goals_hddl(agent))
    text = re.sub(r"\(:method (\S+)(.*?)\)\n\n", as_action, text, flags=re.DOTALL)
    world = PddlEnvironment(parse_domain(text))
    goals = [(fact[0].replace(":", "-"), *fact[1:]) for fact in goal_facts(problem.goal)]
    frontier, seen = [(frozenset([*problem.init, *goals]), (Step("root"),), 0)], set()
    while frontier:
        if (node := frontier.pop()) in seen:
            continue
        seen.add(node)
        state, (first, *rest), done = node
        if done == len(plan):
            return True
        world.reset(task=replace(problem, init=tuple(state)))
        for step in world.actions():
            if step.action in networks:
                names = [p.name for p in world.domain.actions[step.action].parameters]
                terms = dict(zip(names, step.args, strict=True))
                head, body = networks[step.action]
                task, *steps = (Step(s[0], tuple(terms[v] for v in s[1:])) for s in (head, *body))
                if task == first and (steps or rest):
                    frontier.append((state, (*steps, *rest), done))
        real = first.action in agent.hierarchy.domain.actions
        if first in world.actions() and (not real or first == plan[done]):
            frontier.append((frozenset(world.step(first).percept.facts), tuple(rest), done + real))
    return False


def test_the_hddl_allows_the_run_of_the_agent(fetcher):
    episode = run_episode(Building(rooms=2, extra_links=0, items=2, wanted=2), fetcher)
    assert episode.solved
    assert decomposes(fetcher, episode.problem, episode.steps)


@pytest.mark.parametrize(
    ("facts", "plan", "allowed"),
    [
        ("water", "wash cup, store cup, wash pan, store pan", True),
        ("water, ringing", "wash cup, answer, wash pan", True),
        ("water", "store cup", False),  # not completed
        ("water", "wash cup, store cup, store cup", False),  # (tidy cup) is over, and its beliefs with it
        ("water", "wash cup, wash pan", False),  # nothing ends (tidy cup), so (tidy pan) is not pursued
        ("ringing", "wash cup", False),  # not maintained
    ],
)
def test_the_hddl_keeps_the_stack(chores, facts, plan, allowed):
    agent = chores(TIDY)
    init = (("dirty", "cup"), ("dirty", "pan"), *((fact,) for fact in facts.split(", ")))
    steps = [Step(name, tuple(args)) for name, *args in map(str.split, plan.split(","))]
    assert decomposes(agent, Problem("p", "chores", init=init), steps) == allowed


@pytest.mark.parametrize(
    ("sections", "reason"),
    [
        ("(:derived (a) (or (water) (a))) (:select :do (answer) :if (a))", "the recursive 'a'"),
        ("(:goal (1st))", "'1st' is no name in HDDL"),
    ],
)
def test_hddl_refuses_what_it_cannot_hold(chores, sections, reason):
    with pytest.raises(InputError, match=reason):
        goals_hddl(chores(sections))


def test_hddl_needs_a_model_of_the_actions(chores):
    with pytest.raises(InputError, match="does not say what its actions do"):
        goals_hddl(GoalAgent(replace(chores("").hierarchy, domain=Domain("chores"))))
