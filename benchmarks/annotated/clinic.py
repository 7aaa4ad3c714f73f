"""A robot takes urgent samples first. A flat battery interrupts a job, which it resumes later."""

from __future__ import annotations

from pathlib import Path
from random import Random

from benchmarks.annotated.domain import AnnotatedDomain, World, names
from benchmarks.annotated.expert import Choice, ScriptedExpert, act
from relagent.logic.formulas import Fact

_LEVELS = [f"level{number}" for number in range(6)]


def world(items: int, random: Random) -> World:
    rooms, samples = names("room", 5 + items // 2, random), names("sample", items, random)
    dock, labs, wards = rooms[0], rooms[1 : 3 + items // 10], rooms[3 + items // 10 :]
    init = [f"(dock {dock})", f"(robot-at {random.choice(rooms)})", "(idle)"]
    init += [f"(flat {_LEVELS[0]})", f"(full {_LEVELS[-1]})", f"(charge {random.choice(_LEVELS[1:])})"]
    init += [f"(one-less {_LEVELS[n]} {_LEVELS[n - 1]})" for n in range(1, len(_LEVELS))]
    for sample in samples:
        init += [
            f"(sample-at {sample} {random.choice(wards)})",
            f"(tested-in {sample} {random.choice(labs)})",
        ]
        if random.random() < 0.35:
            init.append(f"(urgent {sample})")
    goal = sorted(f"(handed-in {sample})" for sample in samples)
    return {"room": rooms, "sample": samples, "level": _LEVELS}, [sorted(init)], goal


class ScriptedPorter(ScriptedExpert):
    def interruption(self) -> Fact | None:
        return ("recharge",) if self.holds("flat", self.value("charge")) else None

    def reached(self, goal: Fact) -> bool:
        match goal:
            case ("job" | "drop-off", sample):
                return self.holds("handed-in", sample)
            case ("collect", sample):
                return self.holds("on-tray", sample)
            case ("go-to" | "limp-to", room):
                return self.holds("robot-at", room)
            case ("recharge",):
                return self.holds("full", self.value("charge"))
        raise ValueError(goal)

    def choose(self, goal: Fact) -> Choice:
        here, level = self.value("robot-at"), self.value("charge")
        match goal:
            case ():
                waiting = self.rows("open:handed-in")
                urgent = [row for row in waiting if self.holds("urgent", *row)]
                return self.any_of("job", self.rows("assigned") or urgent or waiting)
            case ("job", sample):
                if not self.holds("assigned", sample):
                    return act("accept", sample)
                return ("drop-off" if self.holds("on-tray", sample) else "collect", sample)
            case ("collect", sample):
                room = self.value("sample-at", sample)
                return act("take", sample, here, level) if room == here else ("go-to", room)
            case ("drop-off", sample):
                room = self.value("tested-in", sample)
                return act("hand-in", sample, here, level) if room == here else ("go-to", room)
            case ("go-to", room):
                return act("roll", here, room, level, self.value("one-less", level))
            case ("recharge",):
                dock = self.value("dock")
                return act("plug-in", here, level, self.value("full")) if dock == here else ("limp-to", dock)
            case ("limp-to", room):
                return act("crawl", here, room)
        raise ValueError(goal)


DOMAIN = AnnotatedDomain("clinic", Path(__file__).with_suffix(".pddl"), world, ScriptedPorter)
