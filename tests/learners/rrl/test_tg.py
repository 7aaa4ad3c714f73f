from collections import Counter
from itertools import cycle
from pathlib import Path
from random import Random

import pytest

from benchmarks.small_domains import DOMAINS
from relagent import parse_declarations, read_agent, rrl, rrl_learner, run_episode
from relagent.agents.agent_file import parse_agent
from relagent.agents.episodes import Ending
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.protocols import Percept
from relagent.errors import InputError
from relagent.learners.rrl.curriculum import Curriculum
from relagent.learners.rrl.evaluation import TreeEvaluation
from relagent.learners.rrl.formats.forms import as_policy
from relagent.learners.rrl.formats.tree_file import write_tree_agent
from relagent.learners.rrl.perception import Perception
from relagent.learners.rrl.q_learning import boltzmann
from relagent.learners.rrl.settings import RrlSettings
from relagent.learners.rrl.tg import LeafExample
from relagent.pddl.model import Step
from relagent.pddl.reader import parse_problem, read_domain
from relagent.simulators import registry
from relagent.simulators.blocks import Blocks

pytestmark = pytest.mark.usefixtures("short_evaluations")

HEIGHTS = """(:count (height ?x - place) (?y - block) (or (= ?x ?y) (above ?x ?y)))
(:count (blocks) (?x - block) (and))
(:test (?x - place ?y - block) (< (height ?x) (height ?y)))
(:test (?x - place) (< (- (blocks) (height ?x)) 2))"""


def worlds(goal, form="move", sizes=(3, 4, 5)):
    return [Blocks(count, form, goal) for count in sizes]


def optimal(agent, tests, tasks=48):
    solved = 0
    for seed, world in zip(range(tasks), cycle(tests)):
        world.reset(seed)
        solved += run_episode(world, agent, seed, max_steps=world.fewest_steps()).solved
    return solved / tasks


def agent_of(tree, domain, more=""):
    return parse_agent(
        f"(define (agent a) (:format 1) (:kind tree) (:domain {domain.name}) {more} {tree})", domain
    )


@pytest.fixture
def stump():
    grower = rrl_learner(worlds("unstack"), settings=RrlSettings(min_sample=40)).grower("q")
    return grower, grower.tree.roots["move"]


def test_a_leaf_keeps_sums_and_splits_only_after_the_minimal_sample(stump):
    grower, leaf = stump
    for number in range(39):
        grower.insert(LeafExample(leaf, 0b100 * (number % 3 == 0)), 0.5 if number % 3 == 0 else 0.25)
    grower.grow()
    assert leaf.split is None
    assert grower.sums[leaf][:, 2].tolist() == [13, 6.5, 3.25]
    assert grower.sums[leaf][:, -1].tolist() == [39, 13, 4.875]
    grower.insert(LeafExample(leaf, 0), 0.25)
    grower.grow()
    assert (leaf.split.yes.value, leaf.split.no.value, grower.sums) == (0.5, 0.25, {})


def test_noise_is_not_significant(stump):
    (grower, leaf), random = stump, Random(0)
    for _ in range(2000):
        grower.insert(LeafExample(leaf, random.getrandbits(grower.width(leaf) - 1)), random.random())
    grower.grow()
    assert leaf.split is None


def test_a_variable_is_shared_down_the_yes_branch():
    world = Blocks(4, "move")
    text = "(:q-tree (move ?x ?y) (if-some (?z - block) (on ?x ?z) (if (on ?z floor) 3 2) 1))"
    agent = agent_of(text, world.domain)
    init = "(on a b) (on b c) (on c floor) (on d e) (on e floor) (on f floor) (clear a) (clear d) (clear f)"
    problem = f"""(define (problem p) (:domain blocks-move)
      (:objects a b c d e f - block) (:init {init}) (:goal (on c a)))"""
    percept, perception = (
        world.reset(task=parse_problem(problem, world.domain)).percept,
        Perception(agent.declarations, ()),
    )
    perception.start(world.domain, world.problem)
    steps = [Step("move", ("a", "f")), Step("move", ("d", "f")), Step("move", ("f", "a"))]
    assert agent.tree.values(perception.update(percept), steps) == [2, 3, 1]


def test_boltzmann_odds():
    random, values = Random(0), {Step("good"): 0.1, Step("bad"): 0.05}
    counts = Counter(boltzmann(values, 0.5, random).action for _ in range(5000))
    assert counts["good"] / counts["bad"] == pytest.approx(2.718, rel=0.08)


def test_packs_change_nothing_that_is_learned():
    def learned(packs):
        settings = RrlSettings("tg", min_sample=30, p_learning=30, max_steps=20, packs=packs)
        learner = rrl_learner(
            own := worlds("on", sizes=(3, 4)), (), settings, parse_declarations(HEIGHTS, own[0].domain)
        )
        return rrl(learner, 50).agent

    packed = learned(True)
    assert len(packed.p_tree.leaves()) > 3
    assert write_tree_agent(packed) == write_tree_agent(learned(False))


def test_the_q_values_are_the_discounted_rewards():
    learner = rrl_learner(worlds("unstack", sizes=[3]), (), RrlSettings("tg", temperature=1, min_sample=150))
    values = {round(leaf.value, 1) for leaf in rrl(learner, 700).agent.q_tree.leaves()}
    assert {1.0, 0.9} <= values


def test_the_papers_learner_stacks_any_number_of_blocks_given_heights():
    own = worlds("stack")
    settings = RrlSettings("tg", min_sample=300, p_learning=1600)
    agent = rrl(rrl_learner(own, (), settings, parse_declarations(HEIGHTS, own[0].domain)), 1800).agent
    assert optimal(agent, worlds("stack", sizes=range(3, 11))) == 1


@pytest.fixture(scope="module")
def builder():
    return rrl(rrl_learner(worlds("on")), 600).agent


def test_regrowing_is_optimal_for_on_with_more_blocks(builder):
    assert optimal(builder, worlds("on", sizes=range(3, 11))) >= 0.95


def test_the_policy_of_a_tree_takes_actions_of_the_highest_value():
    world = Blocks(5, "move")
    agent = rrl(rrl_learner([world], (), RrlSettings("tg", min_sample=20, temperature=0.3)), 150).agent
    assert (
        sum(bool(node.split and node.split.test.variables) for node in agent.tree.roots["move"].nodes()) >= 2
    )
    policy, perception = as_policy(agent), Perception(agent.declarations, ())
    for seed in range(40):
        percept = world.reset(seed).percept
        perception.start(world.domain, world.problem)
        policy.start(world.domain, world.problem)
        values = dict(
            zip(world.actions(), agent.tree.values(perception.update(percept), world.actions()), strict=True)
        )
        assert values[policy.decide(percept, world.actions).action] == max(values.values())


def test_a_domain_with_many_goal_atoms():
    waiter = DOMAINS["waiter"]
    domain = read_domain(waiter.path)
    problems = [parse_problem(waiter.problem(1 + number // 6, number), domain) for number in range(12)]
    agent = rrl(rrl_learner([world := PddlEnvironment(domain)], problems), 300).agent
    assert run_episode(world, agent, task=parse_problem(waiter.problem(8, 0), domain), max_steps=300).solved


@pytest.mark.parametrize("name", ["blocks", "building", "driving", "freecell", "predator-prey"])
@pytest.mark.parametrize("algorithm", ["regrow", "tg"])
def test_each_simulator_gives_an_agent_that_is_read_back(name, algorithm):
    world = registry.make(name, {})
    settings = RrlSettings(algorithm, min_sample=10, p_learning=3, max_steps=8)
    text = write_tree_agent(rrl(rrl_learner([world], (), settings), 6).agent)
    assert write_tree_agent(agent := parse_agent(text)) == text
    assert run_episode(world, agent, max_steps=3).steps


def test_an_agent_that_varies_leaves_a_loop():
    world, tree = (
        Blocks(3, "move", "unstack"),
        "(:q-tree (move ?x ?y) (if (= ?y floor) 0 (if (on ?y floor) 2 1)))",
    )
    seeds = [s for s in range(9) if run_episode(world, agent_of(tree, world.domain), s).ending is Ending.LOOP]
    assert seeds
    assert all(run_episode(world, agent_of(tree, world.domain, "(:vary)"), seed).solved for seed in seeds)


def test_an_agent_that_varies_is_not_back_in_a_state_whose_numbers_differ():
    world = Blocks(3, "move", "unstack")
    agent = agent_of("(:q-tree (move ?x ?y) (if (= ?y floor) 1 0))", world.domain, "(:vary)")
    facts, best, other = world.reset(0).percept.facts, Step("move", ("a", "floor")), Step("move", ("a", "b"))
    agent.start(world.domain, world.problem)
    percepts = [Percept(facts, {("fuel",): fuel}) for fuel in (2, 1, 1)]
    assert [agent.decide(each, lambda: [best, other]).action for each in percepts] == [best, best, other]


def test_of_leaves_that_were_always_right_the_plainest_goes_first():
    world = Blocks(3, "move")
    learner = rrl_learner([world])
    tree = "(:p-tree (move ?x ?y) (if (= ?y floor) 0.995 (if (on ?x floor) 1 0.5)))"
    learner.adopt(agent_of(tree, world.domain))
    plain, deep, unsure = (leaf.value for leaf in learner.agent().p_tree.leaves())
    assert plain > deep > 0.99 > unsure == 0.5


def test_a_tree_is_tested_only_until_it_fails_more_than_another():
    world = Blocks(3, "move", "unstack")
    good, bad = (agent_of(f"(:q-tree (move ?x ?y) (if (= ?y floor) {n} 1))", world.domain) for n in (2, 0))
    played = Counter()

    class Counting(Curriculum):
        def play(self, task, agent, max_steps):
            played[agent is good] += 1
            return super().play(task, agent, max_steps)

    agents = {good.q_tree: good, bad.q_tree: bad}
    evaluation = TreeEvaluation(Counting([world]), 0, Random(0), RrlSettings(max_steps=9), agents.get, False)
    best, worst = map(evaluation.of, agents)
    assert (best.solved, worst.tasks, worst.solved) == (20, 20, 0)
    assert played == {True: 20, False: 1}


def test_the_sample_of_format_1_acts():
    tests = worlds("stack", sizes=(4, 9))
    assert (
        optimal(read_agent(Path(__file__).parent / "samples" / "builder.agent", tests[0].domain), tests) == 1
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(:q-tree (mvoe ?x ?y) 0)", "did you mean 'move'"),
        ("(:q-tree (move ?x) 0)", "expected 2 variables"),
        ("(:q-tree (move ?x ?y) high)", "expected a number"),
        ("(:q-tree (move ?x ?y) (if (clear ?x) 1))", "expected the no branch"),
        ("(:q-tree (move ?x ?y) (if-some (?x) (clear ?x) 1 0))", "bound above"),
        (
            "(:q-tree (move ?x ?y) (if-some (?z) (on ?x ?z) 1 (if (clear ?z) 1 0)))",
            "expected a variable that",
        ),
        ("(:q-tree (move ?x ?y) 0) (:q-tree (move ?x ?y) 1)", "found a second"),
        ("(:count (n ?x) (?x) (clear ?x))", "found one of the head"),
        ("(:test (?x) (< (size ?x) 2))", "expected a declared function"),
    ],
)
def test_a_fault_in_the_file_is_located(text, message):
    with pytest.raises(InputError, match=message) as error:
        agent_of(text, Blocks(3, "move").domain)
    assert error.value.location.column > 60
