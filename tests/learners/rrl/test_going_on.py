"""A learner that is saved and restored goes on as if it had not stopped."""

from dataclasses import replace
from itertools import count

import pytest

from relagent import RrlSettings, SavedLearner, rrl, rrl_learner, save_learner, write_tree_agent
from relagent.simulators.blocks import Blocks

pytestmark = pytest.mark.usefixtures("short_evaluations")


class StoppedError(Exception):
    pass


def stopping(step, allowed):
    taken = count()

    def limited(action):
        if next(taken) == allowed:
            raise StoppedError
        return step(action)

    return limited


def new_learner(settings):
    return rrl_learner([Blocks(4, "move", "on")], (), settings)


def restored(learner, path):
    save_learner(path, learner, learner.agent())
    saved = SavedLearner(path, learner.language.domain)
    saved.restore(again := new_learner(saved.settings))
    return again


def state(learner):
    sums = {
        name: [grower.sums[leaf].tolist() if leaf in grower.sums else None for leaf in grower.tree.leaves()]
        for name, grower in learner.growers.items()
    }
    return replace(learner.progress), write_tree_agent(learner.agent()), sums


def test_a_leaf_whose_examples_all_came_before_the_stop_still_splits(tmp_path):
    settings = RrlSettings(min_sample=5, significance=0.2)
    whole, parts = new_learner(settings), new_learner(settings)
    for _ in range(24):
        whole.episode()
        parts.episode()
        parts = restored(parts, tmp_path / "agent")
        assert state(parts) == state(whole)
    assert len(whole.agent().q_tree.leaves()) > 3


@pytest.mark.parametrize(("algorithm", "episodes"), [("tg", 5), ("regrow", 40)])
def test_an_episode_that_is_cut_short_teaches_nothing(algorithm, episodes, monkeypatch):
    learner = new_learner(RrlSettings(algorithm, p_learning=0))
    rrl(learner, episodes)
    assert learner.growers["p"].sums
    world, before = learner.curriculum.worlds[0], state(learner)
    step = world.step
    for steps in count(0, 3):  # ever more, until the episode gets through
        monkeypatch.setattr(world, "step", stopping(step, steps))
        try:
            learner.episode()
            break
        except StoppedError:
            assert state(learner) == before
    assert steps > 0


def test_a_whole_number_will_do_for_a_setting_that_is_a_fraction(tmp_path):
    settings = RrlSettings(temperature=1, discount=1)
    assert restored(new_learner(settings), tmp_path / "agent").settings == settings
