"""What FreeCell, driving and the building all promise."""

import io
import os
import subprocess
import sys

import pytest

from relagent.agents.episodes import run_episode
from relagent.agents.protocols import Percept
from relagent.errors import InputError
from relagent.pddl.problems import parse_problem
from relagent.pddl.writer import write_problem
from relagent.simulators.building import Building
from relagent.simulators.driving import Driving
from relagent.simulators.freecell import FreeCell

WORLDS = [FreeCell, Driving, Building]

EPISODES = """
from relagent.agents.episodes import run_episode
from relagent.simulators import building, driving, freecell
for world in (freecell.FreeCell(32), driving.Driving(), building.Building(13, 12, wanted=3)):
    episode = run_episode(world, world.expert(), 5)
    print(episode.problem, episode.decisions, world.view())
"""


def test_tasks_and_episodes_do_not_depend_on_the_hash_seed():
    first, second = (
        subprocess.check_output([sys.executable, "-c", EPISODES], env={**os.environ, "PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first and first == second


@pytest.mark.parametrize("kind", WORLDS)
def test_a_written_task_runs_as_its_seed_does(kind):
    world = kind()
    episode = run_episode(world, world.expert(), 3)
    task = parse_problem(write_problem(episode.problem, world.domain), world.domain)
    assert run_episode(world, world.expert(), 3, task).steps == episode.steps
    other = world.task_for(4)
    assert (other.init, other.function_values) != (episode.problem.init, episode.problem.function_values)


@pytest.mark.parametrize("kind", WORLDS)
def test_the_view_follows_the_episode_and_the_picture_can_be_saved(kind):
    world, percepts, views = kind(), [], []

    def observe(decision, now):
        percepts.append(Percept(frozenset(now.percept.facts), now.percept.values))
        if decision is None or now.ended:
            views.append(world.view())

    run_episode(world, world.expert(), observe=observe)
    assert views[0] != views[1]
    world.picture(percepts).savefig(image := io.BytesIO(), format="png", dpi=30)
    assert image.getvalue().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("kind", "option", "value"),
    [
        (FreeCell, "cards", 10),
        (FreeCell, "cards", 56),
        (FreeCell, "cards", 8.0),
        (FreeCell, "columns", 0),
        (FreeCell, "cells", -1),
        (FreeCell, "deal", "odd"),
        (Driving, "goal", "park"),
        (Driving, "lanes", 1),
        (Driving, "start_lane", 4),
        (Driving, "cars", 10**6),
        (Driving, "length", "long"),
        (Building, "rooms", 10**6),
        (Building, "extra_links", -1),
        (Building, "items", True),
        (Building, "wanted", 7),
        (Building, "hierarchy", "door"),
    ],
)
def test_a_bad_option_is_refused_by_name(kind, option, value):
    with pytest.raises(InputError, match=f"'{option}'"):
        kind(**{option: value})
