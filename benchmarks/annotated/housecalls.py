"""A fitter looks at an appliance, borrows its tool, repairs it and puts the tool back."""

from __future__ import annotations

from pathlib import Path
from random import Random

from benchmarks.annotated.domain import AnnotatedDomain, World, names
from benchmarks.annotated.expert import Choice, ScriptedExpert, act
from relagent.logic.formulas import Fact


def world(items: int, random: Random) -> World:
    addresses, tools = names("address", 3 + items // 2, random), names("tool", 2 + items // 4, random)
    appliances = names("appliance", items + random.randint(0, 2), random)
    base, *homes = addresses
    racked = [f"(racked {tool})" for tool in tools]
    init = [f"(base {base})", f"(fitter-at {base})", "(bag-empty)", *racked]
    for appliance in appliances:
        init += [
            f"(installed {appliance} {random.choice(homes)})",
            f"(needs {appliance} {random.choice(tools)})",
        ]
    init += [f"(working {appliance})" for appliance in appliances[items:]]
    goal = [f"(working {appliance})" for appliance in appliances] + racked
    return {"address": addresses, "appliance": appliances, "tool": tools}, [sorted(init)], sorted(goal)


class ScriptedFitter(ScriptedExpert):
    def reached(self, goal: Fact) -> bool:
        name, thing = goal
        if name == "attend":
            return self.holds("working", thing) and self.holds("bag-empty")
        ends = {
            "survey": "looking-at",
            "borrow": "has",
            "fix": "working",
            "give-back": "racked",
            "ride-to": "fitter-at",
        }
        return self.holds(ends[name], thing)

    def choose(self, goal: Fact) -> Choice:
        here, base = self.value("fitter-at"), self.value("base")
        match goal:
            case ():
                return self.any_of("attend", self.rows("open:working"))
            case ("attend", appliance):
                tool = self.value("needs", appliance)
                if self.holds("working", appliance):
                    return ("give-back", tool)
                if self.holds("has", tool):
                    return ("fix", appliance)
                # Back at the base, the state is as it was before the survey.
                if ("survey", appliance) not in self.completed:
                    return ("survey", appliance)
                return ("borrow", tool) if here == base else ("ride-to", base)
            case ("survey", appliance):
                home = self.value("installed", appliance)
                return act("examine", appliance, here) if home == here else ("ride-to", home)
            case ("borrow", tool):
                return act("unrack", tool, here)
            case ("fix", appliance):
                home, tool = self.value("installed", appliance), self.value("needs", appliance)
                return act("repair", appliance, tool, here) if home == here else ("ride-to", home)
            case ("give-back", tool):
                return act("rack", tool, here) if here == base else ("ride-to", base)
            case ("ride-to", address):
                return act("cycle", here, address)
        raise ValueError(goal)


DOMAIN = AnnotatedDomain("housecalls", Path(__file__).with_suffix(".pddl"), world, ScriptedFitter)
