"""Plans in JSON: a list of steps, alone or under a key, as programs and planning services give them."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import pairwise
from sys import intern
from typing import TypeAlias

from relagent.errors import InputError
from relagent.files import Source
from relagent.pddl.model import Plan
from relagent.pddl.plan_forms.steps import COMMENT, NAME, Written, after_space, scan, spaces

_JSON = re.compile(r"\s*+(?:\{\s*+[\"}]|\[\s*+[\"{\[\]]|\"\()")
_NAME = re.compile(NAME)
_PLAN_KEY = re.compile(r"(?:\w*_)?(?:plan|solution)(?:\.[0-9]++)?|steps|actions", re.IGNORECASE)
_LOG_KEY = re.compile(r"stdout|output|log|content|text|response|answer|result|", re.IGNORECASE)
_SEVERAL_KEY = re.compile(r"plans|solutions|choices", re.IGNORECASE)
_ACTION_KEYS = ("name", "action", "action_name", "operator", "op", "step")
_ARGUMENT_KEYS = ("args", "arguments", "parameters", "params", "objects")

Words: TypeAlias = tuple[str, ...]


def is_json(text: str) -> bool:
    return bool(_JSON.match(text))


def mentions_step(text: str, actions: Collection[str]) -> bool:
    """Whether JSON, whole or damaged, has a list or a text of steps of the actions."""
    try:
        places = list(_places(_documents(Source("", text), text), "", actions))
    except (InputError, RecursionError):
        return any(word.lower() in actions for word in re.findall(rf"\"\(?\s*+({NAME})", text))
    return any(_mentions(value, actions) for _, value in places)


def json_steps(
    source: Source, text: str, actions: Collection[str], read_text: Callable[[str], Plan]
) -> list[Written]:
    """`read_text` reads a whole plan or log that is given as one string."""
    whole = source.locate(len(text) - len(text.lstrip()))
    try:
        places = list(_places(_documents(source, text), "", actions))
    except RecursionError:
        raise InputError("expected a plan, found JSON that is nested too deeply", whole) from None
    # A list that is called the plan counts even if none of its actions is known.
    stated = [value for key, value in places if key == "plan" and value and isinstance(value, list)]
    places = [place for place in places if place[1] in stated or _mentions(place[1], actions)] or places
    places = [place for place in places if not _LOG_KEY.fullmatch(place[0])] or places
    places = [place for place in places if _PLAN_KEY.fullmatch(place[0])] or places
    plans: dict[tuple[Words, ...], str] = {}
    for key, value in places:
        try:
            if isinstance(value, str):
                plans[tuple((step.action, *step.args) for step in read_text(value).steps)] = key
            else:
                _check_numbers(value)
                plans[tuple(_words(item, at, actions) for at, item in enumerate(value, 1))] = key
        except InputError as error:
            raise InputError(error.message, whole) from None
    if len(plans) != 1:
        found = f"different ones under {' and '.join(map(repr, plans.values()))}" if plans else "none"
        raise InputError(f"expected one list of steps in the JSON, found {found}", whole)
    return list(_located(text, next(iter(plans))))


def _check_numbers(items: list[object]) -> None:
    numbers = [item["step"] for item in items if isinstance(item, dict) and type(item.get("step")) is int]
    for before, number in pairwise([0, *numbers]):
        if number not in (before, before + 1):
            raise InputError(f"expected step number {before + 1}, found {number}")


def _documents(source: Source, text: str) -> object:
    """One value, or the list of those that follow one another, as in JSON Lines."""
    values, position, decoder = [], 0, json.JSONDecoder(object_pairs_hook=_object)
    while (position := after_space(text, position, len(text))) < len(text):
        try:
            value, position = decoder.raw_decode(text, position)
        except ValueError as error:
            message = f"expected a plan in JSON, found a fault: {getattr(error, 'msg', error)}"
            raise InputError(message, source.locate(getattr(error, "pos", position))) from None
        values.append(value)
    return values[0] if len(values) == 1 else values


def _object(pairs: list[tuple[str, object]]) -> object:
    """Steps under their numbers are a list. A repeated key would hide all its values but the last."""
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    is_list = found and all(key.isdecimal() for key in found)
    return [found[key] for key in sorted(found, key=int)] if is_list else found


def _places(value: object, key: str, actions: Collection[str]) -> Iterator[tuple[str, str | list[object]]]:
    """The lists and texts that may be the plan, each with its key."""
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _places(inner, name, actions)
    elif isinstance(value, list) and _SEVERAL_KEY.fullmatch(key):
        for inner in value:
            yield from _places(inner, "", actions)
    elif isinstance(value, list):
        if not key or _PLAN_KEY.fullmatch(key) or _mentions(value, actions):
            yield key, value
    elif isinstance(value, str) and value.strip() and (_PLAN_KEY.fullmatch(key) or _LOG_KEY.fullmatch(key)):
        yield key, value


def _mentions(value: str | list[object], actions: Collection[str]) -> bool:
    if isinstance(value, str):
        return any(word.lower() in actions for word in re.findall(rf"(?m)(?:^|\()\s*+({NAME})", value))
    return any(_head(item, actions)[0] in actions for item in value)


def _head(item: object, actions: Collection[str]) -> Words:
    """The step, or the action alone, that an item names. One empty word if it names neither."""
    texts = [item.get(key) for key in _ACTION_KEYS] if isinstance(item, dict) else [item]
    heads = []
    for text in (each[0] if isinstance(each, list) and each else each for each in texts):
        if isinstance(text, str):
            code = COMMENT.sub(spaces, text)
            steps, stop = scan(code, 0, len(code))
            heads += [steps[0].words] if len(steps) == 1 and stop == len(code) else []
    return next((head for head in heads if head[0] in actions), heads[0] if heads else ("",))


def _words(item: object, number: int, actions: Collection[str]) -> Words:
    head = _head(item, actions)
    rest: object = item[1:] if isinstance(item, list) else []
    if isinstance(item, dict):
        named = {key: item[key] for key in _parameters(head[0], actions) if key in item}
        rest = next((item[key] for key in _ARGUMENT_KEYS if key in item), named or [])
    if isinstance(rest, list) and len(rest) == 1 and isinstance(rest[0], list):
        rest = rest[0]
    if isinstance(rest, dict):
        given = {key.lower().lstrip("?"): value for key, value in rest.items()}
        names = _parameters(head[0], actions)
        # An object's keys have no order that can be trusted, unless they are the action's own names.
        rest = [given[name] for name in names] if sorted(given) == sorted(names) else list(rest.values())
    if isinstance(rest, str):
        rest = rest.replace(",", " ").split()
    if head[0] and isinstance(rest, list) and all(_is_name(word) for word in rest):
        arguments = tuple(intern(str(word).lower()) for word in rest)
        if len(head) == 1 or arguments in ((), head[1:]):
            return head if len(head) > 1 else (*head, *arguments)
    raise InputError(f'expected a step such as "(move a b)" as item {number}, found {json.dumps(item)[:60]}')


def _is_name(word: object) -> bool:
    return type(word) in (str, int) and bool(_NAME.fullmatch(str(word)))


def _parameters(action: str, actions: Collection[str]) -> list[str]:
    known = actions.get(action) if isinstance(actions, Mapping) else None
    return [parameter.name.lstrip("?") for parameter in getattr(known, "parameters", ())]


def _located(text: str, plan: tuple[Words, ...]) -> Iterator[Written]:
    """The decoder keeps no places, so each step is put where its action is next named."""
    lower, position = text.lower(), 0
    for words in plan:
        found = lower.find(words[0], position)
        position = found + 1 if found >= 0 else position
        yield Written(words, "listed", "", position, position)
