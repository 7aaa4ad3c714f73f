import pytest

from relagent.agents.episodes import run_episode
from relagent.agents.protocols import UnavailableActionError
from relagent.errors import InputError
from relagent.pddl.model import Step
from relagent.simulators.predator_prey import PredatorPrey


def move(direction):
    return Step(f"move-{direction}", ("me",))


@pytest.mark.parametrize("size", [2, 4, 10])
def test_the_expert_makes_every_capture(size):
    world = PredatorPrey(size, captures=3)
    for seed in range(10):
        episode = run_episode(world, world.expert(), seed)
        assert (episode.solved, episode.reward) == (True, 3)
        assert world.predator == world.prey
        assert not world.actions()


def test_a_wall_stops_the_predator_and_a_far_prey_is_not_seen():
    world = PredatorPrey(10)
    world.predator, world.prey = (0, 0), (7, 7)
    facts = world.step(move("west")).percept.facts
    assert world.predator == (0, 0)
    assert abs(world.prey[0] - 7) + abs(world.prey[1] - 7) == 1
    seen = {"north": "wall", "west": "wall", "east": "empty", "south": "empty", "under": "empty"}
    assert facts == {(where, "me", what) for where, what in seen.items()}


def test_moving_onto_the_prey_is_a_capture():
    world = PredatorPrey()
    world.predator, world.prey = (1, 1), (2, 1)
    assert world.view().splitlines()[2] == "# . P o . #"
    now = world.step(move("east"))
    assert (now.reward, now.solved) == (1, True)
    assert {("under", "me", "prey"), ("hunt-over",)} <= now.percept.facts


def test_a_task_is_replayed_by_its_seed_or_by_itself():
    world = PredatorPrey(6, captures=2)
    first = run_episode(world, world.expert(), 5)
    assert run_episode(world, world.expert(), 6).steps != first.steps
    assert run_episode(world, world.expert(), task=first.problem) == first
    with pytest.raises(InputError, match="hunt-4-SEED"):
        PredatorPrey(4).reset(task=first.problem)


def test_the_view_of_a_huge_grid_is_a_window():
    assert len(PredatorPrey(100_000).view().splitlines()) == 22


def test_bad_calls():
    with pytest.raises(UnavailableActionError):
        PredatorPrey().step(move("up"))
    for settings in ({"size": 1}, {"size": 10**12}, {"captures": 0}):
        with pytest.raises(InputError):
            PredatorPrey(**settings)
