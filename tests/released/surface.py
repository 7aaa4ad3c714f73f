"""What a program written against a release can rely on, read from the installed package.

At a release, `python tests/released/surface.py > tests/released/surface.json` takes a new snapshot.
"""

import dataclasses
import inspect
import json
import pkgutil
import typing
from functools import cached_property

import relagent

# The imports that the manual has given, beside `import relagent`.
DEEP = [
    "relagent.agents.agent_file.Kind",
    "relagent.agents.agent_file.AgentFile",
    "relagent.agents.agent_file.write_agent_file",
    "relagent.agents.beliefs.Beliefs",
    "relagent.agents.gym_env.GymEnv",
    "relagent.agents.gym_world.GymWorld",
    "relagent.agents.pddl_environment.PddlEnvironment",
    "relagent.agents.protocols.Agent",
    "relagent.agents.protocols.Environment",
    "relagent.agents.protocols.Percept",
    "relagent.agents.protocols.Transition",
    "relagent.pddl.model.Step",
    "relagent.pddl.reader.parse_domain",
    "relagent.pddl.reader.parse_problem",
    "relagent.simulators.registry.make",
]


def describe(name):
    """The parameters of a function or constructor, a class's members, and the fields of a result."""
    owner, _, own_name = name.rpartition(".")
    thing = getattr(pkgutil.resolve_name(owner), own_name)
    if not inspect.isclass(thing):
        return {"parameters": _parameters(thing), "attributes": _result_fields(thing), "methods": {}}
    members = {
        member: value
        for base in reversed(thing.__mro__)
        if base.__module__.startswith("relagent")
        for member, value in vars(base).items()
        if not member.startswith("_")
    }
    properties = [
        member for member, value in members.items() if isinstance(value, property | cached_property)
    ]
    return {
        "parameters": _parameters(thing),
        "attributes": sorted({*_fields(thing), *properties}),
        "methods": {
            member: _parameters(value) for member, value in members.items() if inspect.isfunction(value)
        },
    }


def _parameters(function):
    """Each as in a signature, with `*` before one that is only named. Only a plain default is spelt out."""

    def spelt(parameter):
        mark = {parameter.KEYWORD_ONLY: "*", parameter.VAR_POSITIONAL: "...", parameter.VAR_KEYWORD: "..."}
        name = mark.get(parameter.kind, "") + parameter.name
        if parameter.default is parameter.empty:
            return name
        plain = isinstance(parameter.default, str | int | float | None)
        return f"{name}={parameter.default!r}" if plain else f"{name}=..."

    return [spelt(each) for each in inspect.signature(function).parameters.values() if each.name != "self"]


def _fields(kind):
    names = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return [name for name in (*names, *getattr(kind, "_fields", ())) if not name.startswith("_")]


def _result_fields(function):
    result = typing.get_type_hints(function).get("return")
    kinds = [kind for kind in (result, *typing.get_args(result)) if inspect.isclass(kind)]
    properties = [
        name
        for kind in kinds
        for name, value in vars(kind).items()
        if isinstance(value, property | cached_property) and not name.startswith("_")
    ]
    return sorted({*properties, *(name for kind in kinds for name in _fields(kind))})


if __name__ == "__main__":
    names = [*(f"relagent.{name}" for name in relagent.__all__), *DEEP]
    print("{\n" + ",\n".join(f"{json.dumps(name)}: {json.dumps(describe(name))}" for name in names) + "\n}")
