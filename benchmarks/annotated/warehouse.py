"""A picker moves articles between bins, and opens the shutters and lids that are in the way."""

from __future__ import annotations

from pathlib import Path
from random import Random

from benchmarks.annotated.domain import AnnotatedDomain, World, names
from benchmarks.annotated.expert import Choice, ScriptedExpert, act
from relagent.logic.formulas import Fact


def world(items: int, random: Random) -> World:
    bays, bins = names("bay", 3 + items // 2, random), names("bin", 3 + items, random)
    articles = names("article", items + random.randint(0, 2), random)
    init = [f"(picker-in {bays[0]})", "(gripper-free)"]
    init += [f"(shuttered {bay})" for bay in bays[1:] if random.random() < 0.4]
    init += [f"(located {each} {random.choice(bays)})" for each in bins]
    init += [f"(closed {each})" for each in bins if random.random() < 0.4]
    goal = []
    for index, article in enumerate(articles):
        source, target = random.sample(bins, 2)
        init.append(f"(stored {article} {source})")
        if index < items:
            goal.append(f"(stored {article} {target})")
    return {"bay": bays, "bin": bins, "article": articles}, [sorted(init)], sorted(goal)


class ScriptedPicker(ScriptedExpert):
    def reached(self, goal: Fact) -> bool:
        match goal:
            case ("restock" | "put-into", article, container):
                return self.holds("stored", article, container)
            case ("take-from", article, _):
                return self.holds("gripping", article)
            case ("enter", bay):
                return self.holds("picker-in", bay)
            case ("uncover", container):
                return not self.holds("closed", container)
        raise ValueError(goal)

    def choose(self, goal: Fact) -> Choice:
        here = self.value("picker-in")
        match goal:
            case ():
                return self.any_of("restock", self.rows("open:stored"))
            case ("restock", article, container):
                if self.holds("gripping", article):
                    return ("put-into", article, container)
                return ("take-from", article, self.value("stored", article))
            case ("take-from" | "put-into" as name, article, container):
                if (bay := self.value("located", container)) != here:
                    return ("enter", bay)
                if self.holds("closed", container):
                    return ("uncover", container)
                return act("pick" if name == "take-from" else "place", article, container, here)
            case ("enter", bay):
                return act("raise-shutter", bay) if self.holds("shuttered", bay) else act("move", here, bay)
            case ("uncover", container):
                return act("lift-lid", container, here)
        raise ValueError(goal)


DOMAIN = AnnotatedDomain("warehouse", Path(__file__).with_suffix(".pddl"), world, ScriptedPicker)
