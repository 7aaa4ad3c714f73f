from random import Random

import pytest

from relagent.agents.episodes import Ending, run_episode
from relagent.logic.formulas import Atom, conjuncts
from relagent.pddl.model import Plan
from relagent.planning.replay import replay
from relagent.planning.task import Task
from relagent.simulators.freecell import FreeCell
from relagent.simulators.freecell.layout import Game


@pytest.mark.parametrize(
    "options", [{"cards": 8}, {"cards": 12, "deal": "uneven"}, {"cards": 20, "cells": 2}, {"cards": 52}]
)
def test_the_expert_plays_valid_solutions(options):
    world = FreeCell(**options)
    for seed in range(3):
        episode = run_episode(world, world.expert(), seed)
        assert replay(Task(world.domain, episode.problem), Plan(episode.steps)).valid
        assert all(decision.rule for decision in episode.decisions)


def test_actions_are_plain_strips_and_the_goal_is_the_top_cards():
    world = FreeCell(cards=12)
    assert not world.domain.rules
    for action in world.domain.actions.values():
        assert all(isinstance(part, Atom) for part in conjuncts(action.precondition))
        assert all(effect.is_plain for effect in action.effects)
    assert str(world.task_for(0).goal) == "(and (home c3) (home d3) (home h3) (home s3))"


def test_a_card_fits_the_next_rank_of_the_other_colour():
    fits = Game(FreeCell(cards=52).task_for(0)).fits
    assert {target for card, target in fits if card == "h7"} == {"c8", "s8"}
    assert len(fits) == 48 * 2


def test_random_play_keeps_the_facts_true_to_the_cards_and_to_the_experts_moves():
    world, random, used = FreeCell(cards=16, columns=6, cells=3), Random(0), set()
    for seed in range(12):
        now = world.reset(seed)
        game = Game(world.problem)
        for _ in range(60):
            layout = game.layout(now.percept.facts)
            in_play = [card for pile in (*layout.columns, layout.cells) for card in pile if card]
            assert sorted([*in_play, *(layout.home - game.suits.keys())]) == sorted(game.rank)
            piles = list(zip(game.columns, layout.columns, strict=True))
            expected = {("clear", pile[-1]) if pile else ("empty", column) for column, pile in piles}
            expected |= {("free", c) for c, card in zip(game.cells, layout.cells, strict=True) if not card}
            assert {fact for fact in now.percept.facts if fact[0] in ("clear", "empty", "free")} == expected
            moves = dict(game.moves(layout))
            assert {(s.action, s.args[0]) for s in moves} == {(s.action, s.args[0]) for s in world.actions()}
            if not moves:
                break
            step = random.choice(list(moves))
            used.add(step.action)
            now = world.step(step)
            assert game.layout(now.percept.facts) == moves[step]
    assert used == set(world.domain.actions)


def test_the_expert_gives_up_on_a_hopeless_deal():
    world = FreeCell(cards=20, columns=1, cells=1)
    assert run_episode(world, world.expert()).ending is Ending.NO_RULE


def test_the_view_shows_every_card():
    world = FreeCell(cards=52)
    world.reset(0)
    assert set(Game(world.problem).rank) <= set(world.view().split())
