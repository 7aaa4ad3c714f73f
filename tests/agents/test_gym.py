import pytest

from relagent.agents.agent_file import parse_agent
from relagent.agents.episodes import Ending, run_episode
from relagent.agents.gym_world import GymWorld
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.errors import InputError, LimitError
from relagent.pddl.model import Step
from relagent.pddl.reader import parse_domain, parse_problem, read_domain, read_problem
from relagent.simulators.registry import make

gymnasium = pytest.importorskip("gymnasium")

from gymnasium.utils.env_checker import check_env  # noqa: E402

from relagent.agents.gym_env import GymEnv  # noqa: E402

# With no registered spec, the checker says that it cannot try other render modes. All else is an error.
pytestmark = pytest.mark.filterwarnings("error", "ignore:.*alternative render modes")

LAKE = parse_domain("""(define (domain lake) (:predicates (at ?c) (south-is-safe ?c) (home ?c))
  (:action south) (:action east))""")
CROSSING = parse_problem(
    f"""(define (problem cross) (:domain lake) (:objects {" ".join(f"c{n}" for n in range(16))})
  (:init (south-is-safe c0) (south-is-safe c4) (south-is-safe c9) (home c15))
  (:goal (exists (?c) (and (at ?c) (home ?c)))))""",
    LAKE,
)
MOVES = {Step("south"): 1, Step("east"): 2}


def lake(facts=lambda cell: [("at", f"c{cell}")], actions=MOVES):
    return GymWorld(gymnasium.make("FrozenLake-v1", is_slippery=False), LAKE, CROSSING, facts, actions)


def skater(rules):
    return parse_agent(f"(define (agent a) (:format 1) (:kind policy) (:domain lake) {rules})", LAKE)


@pytest.mark.parametrize("name", ["blocks", "building", "driving", "freecell", "predator-prey"])
def test_each_world_passes_the_checker_and_can_be_sampled(name):
    env = GymEnv(make(name), "ansi")
    check_env(env)
    env.reset(seed=1)
    env.action_space.seed(1)
    for _ in range(10):
        observation, _, over, _, info = env.step(env.action_space.sample())
        assert not info["refused"]
        assert observation in env.observation_space
        if over:
            env.reset()


def test_a_pddl_domain_passes_the_checker(checkout):
    domain = read_domain(checkout / "domains/power-grid/reference.pddl")
    problems = [read_problem(path, domain) for path in sorted(checkout.glob("problems/power-grid/*.pddl"))]
    env = GymEnv(PddlEnvironment(domain, problems), "ansi")
    check_env(env)
    observation, _ = env.reset(options={"task": problems[-1]})
    assert set(env.decode_facts(observation["facts"])) == set(problems[-1].init)


def test_a_large_task_is_solved_through_small_spaces():
    world = make("blocks", {"blocks": 200, "form": "move"})
    steps = run_episode(world, world.expert(), 4).steps
    env = GymEnv(world)
    assert env.action_space.shape == (3,)
    env.reset(seed=4)
    results = [env.step(env.encode_action(step))[1:3] for step in steps]
    assert results == [(0, False)] * (len(steps) - 1) + [(1, True)]


@pytest.mark.parametrize("row", [[0, 0, 0], [1, 1, 1], [0, 99, 1], [0]])
def test_an_unavailable_action_changes_nothing(row):
    env = GymEnv(make("blocks"))
    before, _ = env.reset(seed=0)
    after, reward, over, _, info = env.step(row)
    assert (after["facts"].tolist(), reward, over, info["refused"]) == (
        before["facts"].tolist(),
        0,
        False,
        True,
    )


def test_a_task_past_the_spaces_is_refused():
    with pytest.raises(LimitError, match="5 objects"):
        GymEnv(make("blocks"), max_objects=3).reset()


def test_a_policy_crosses_the_frozen_lake():
    careful = "(:rule down :parameters (?c) :if (and (at ?c) (south-is-safe ?c)) :do (south))"
    episode = run_episode(lake(), skater(careful + "(:rule on :do (east))"))
    assert (episode.solved, episode.reward, len(episode.steps)) == (True, 1, 6)
    assert run_episode(lake(), skater("(:rule down :do (south))"), -1).ending is Ending.FAILED


def test_an_action_mask_limits_the_actions():
    env = lake().env
    env.reset = lambda seed: (0, {"action_mask": [1, 0, 1, 1]})
    world = GymWorld(env, LAKE, CROSSING, lambda cell: [], MOVES)
    world.reset()
    assert world.actions() == [Step("east")]


def test_faults_in_the_translation_are_named():
    for fact, message in (
        (("att", "c0"), "did you mean 'at'"),
        (("at",), "arity 1"),
        (("at", 0), "no object 0"),
    ):
        with pytest.raises(InputError, match=message):
            lake(facts=lambda cell, fact=fact: [fact]).reset()
    for actions, message in (({Step("west"): 0}, "no action 'west'"), ({Step("east"): 9}, "found 9")):
        with pytest.raises(InputError, match=message):
            lake(actions=actions)


def test_an_action_may_be_a_row_of_whole_floats():
    env = GymEnv(make("blocks"))
    row = env.reset(seed=0)[0]["actions"][0]
    assert env.decode_action(row.astype("float32")) == env.decode_action(row)
    assert not env.step(list(map(float, row)))[4]["refused"]
    for wrong in (row + 0.5, [float("nan"), 1, 1], [float("inf"), 1, 1], ["0", "1", "1"], [0, [1], 1], None):
        with pytest.raises(InputError, match="whole numbers"):
            env.step(wrong)


def test_worlds_of_one_bound_make_a_vector_environment():
    makers = [lambda size=size: GymEnv(make("blocks", {"blocks": size}), max_objects=9) for size in (3, 5)]
    envs = gymnasium.vector.SyncVectorEnv(makers)
    observations, _ = envs.reset(seed=0)
    assert not envs.step([rows[0] for rows in observations["actions"]])[4]["refused"].any()
