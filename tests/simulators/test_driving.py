from dataclasses import replace
from math import radians, tan

import pytest

from relagent.agents.episodes import run_episode
from relagent.agents.protocols import UnavailableActionError
from relagent.errors import InputError
from relagent.logic.formulas import Atom
from relagent.pddl.model import Step
from relagent.simulators.driving import Driving
from relagent.simulators.driving.geometry import Box
from relagent.simulators.driving.scene import Scene
from relagent.simulators.driving.vehicles import WHEELBASE, OtherCar, OwnCar
from relagent.simulators.driving.world import GOALS

COAST, BRAKE = Step("coast"), Step("brake")


def hold(world, step, cycles):
    for _ in range(cycles):
        if (now := world.step(step)).ended:
            break
    return now


@pytest.mark.parametrize("goal", GOALS)
def test_the_expert_reaches_each_goal_within_the_stated_thresholds(goal):
    world, seen = Driving(goal, lanes=0), []
    for seed in range(10):
        episode = run_episode(world, world.expert(), seed, max_steps=120, observe=lambda _, t: seen.append(t))
        values, atom = seen[-1].percept.values, episode.problem.goal
        assert episode.solved and episode.reward == 1
        assert (goal, *atom.args) in seen[-1].percept.facts - seen[-2].percept.facts
        assert -7 <= values["offset", atom.args[-1]] <= -3
        assert abs(values["heading-error", "segment1"]) <= 2
        assert values["wheel-angle", "me"] == 0
        assert (values["speed", "me"] == 0) == (goal == "parked")


def test_a_driver_who_dawdles_for_200_cycles_can_still_park():
    world = Driving()
    for seed in range(5):
        now, expert = world.reset(seed), world.expert()
        expert.start(world.domain, world.problem)
        for cycle in range(300):
            step = expert.decide(now.percept, world.actions).action
            now = world.step(COAST if step == BRAKE and cycle < 200 else step)
            if now.ended:
                break
        assert now.solved and cycle > 200


def test_stopping_in_another_lane_is_not_parking():
    world = Driving(start_lane=1)
    world.reset(0)
    now = hold(world, BRAKE, 30)
    assert now.percept.values["speed", "me"] == 0 and not now.ended


def test_a_held_wheel_drives_a_circle():
    car, radius = OwnCar("me", 0, 1, 15.0, wheel_angle=10.0), WHEELBASE / tan(radians(10))
    for _ in range(150):
        car.drive(COAST)
        assert abs(car.position + radius * 1j) == pytest.approx(radius, rel=1e-3)


def test_leaving_the_road_ends_the_episode():
    world = Driving(cars=0)
    world.reset(0)
    now = hold(world, Step("steer-right", ("little",)), 100)
    assert (now.ended, now.solved, now.reward, world.status) == (True, False, -1, "left the road")
    assert not world.actions()
    with pytest.raises(UnavailableActionError, match="left the road"):
        world.step(COAST)


def test_a_car_ahead_is_seen_closing_and_then_hit():
    world = Driving(start_lane=1, cars=0)
    world.reset(0)
    world.scene.others.append(OtherCar("car1", world.scene.start, 0, 120, 0.0))
    assert ("car", "car1") not in world.step(COAST).percept.facts
    values = hold(world, COAST, 6).percept.values
    assert values["distance", "car1"] == pytest.approx(52, abs=0.1)
    assert values["relative-velocity", "car1"] == pytest.approx(-20, abs=0.1)
    assert hold(world, COAST, 20).reward == -1
    assert world.status == "collided with car1"


def test_boxes_that_are_close_but_apart_do_not_overlap():
    box, diagonal = Box(0, 1, 14, 6), (1 - 1j) / abs(1 - 1j)
    assert box.overlaps(Box(0, 1j, 14, 6))
    assert not box.overlaps(Box(10 + 6j, diagonal, 14, 6))


def test_other_cars_keep_to_their_lanes_turn_and_spare_a_standing_car():
    scene, turned = Scene(seed=1, lanes=2, start_lane=1, cars=12, length=200), set()
    for _ in range(400):
        before = [car.segment for car in scene.others]
        scene.advance(BRAKE)
        assert scene.mishap() is None
        for car, earlier in zip(scene.others, before, strict=True):
            place = scene.city.place_of(car.position)
            assert place is not None
            if place == car.segment.name:
                assert car.segment.offset(car.lane, car.position) == pytest.approx(-5)
            if car.segment is not earlier:
                turned.add(car.segment.box.direction / earlier.box.direction)
    assert turned == {1, 1j, -1j}


def test_percepts_use_only_what_is_declared():
    world, seen = Driving(), []
    run_episode(world, world.expert(), observe=lambda _, now: seen.append(now.percept))
    domain, objects = world.domain, world.problem.objects
    for percept in seen:
        for declared, atoms in ((domain.predicates, percept.facts), (domain.functions, percept.values)):
            for name, *args in atoms:
                for arg, parameter in zip(args, declared[name], strict=True):
                    assert domain.is_subtype(objects[arg], parameter.types)
    assert {"car", "building", "intersection", "lane-line"} <= {fact[0] for fact in seen[0].facts}


def test_unknown_controls_and_foreign_tasks_are_refused():
    world = Driving()
    world.reset(0)
    with pytest.raises(UnavailableActionError):
        world.step(Step("steer-left", ("wildly",)))
    with pytest.raises(InputError, match="scene-seed"):
        world.reset(task=replace(world.problem, function_values={}))
    with pytest.raises(InputError, match="a lane that suits it"):
        world.reset(task=replace(world.problem, goal=Atom("parked", ("me", "segment1-lane1"))))
