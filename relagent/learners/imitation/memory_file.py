"""An imitator's memory as text: its observations, each by how it differs from the one before.

(define (memory DOMAIN) (:format 1) (:mode default)
  (:episode NAME (:objects ...) (:goal ...)
    (:change FACT... (not FACT)...)     the facts, from none at the start of an episode
    (:offer ACTION... (not ACTION)...)  likewise the available actions
    (:action ACTION)                    the teacher's choice, which ends an observation
    (:again N)                          the facts and available actions of observation N
    (:action ACTION)))
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import groupby

from relagent.agents.policy import Policy
from relagent.files import Source, as_source
from relagent.learners.imitation.observations import Observation, episodes_of
from relagent.logic.formulas import Fact, State, Variable
from relagent.pddl.conditions import ConditionReader
from relagent.pddl.layout import Block, aligned, filled, formula_block, hanging, type_name
from relagent.pddl.model import Domain, Problem, Step
from relagent.pddl.sexpr import Group, Node
from relagent.pddl.syntax import Syntax, counted, whole_number
from relagent.pddl.traces import fact_text

FORMAT = 1
_MODES = ("default", "strict")
_ENTRIES = (":change", ":offer", ":again", ":action")


@dataclass
class Memory:
    """The observations that an imitator has learned from."""

    domain: Domain
    strict: bool = False
    observations: list[Observation] = field(default_factory=list)
    _shown: Problem | None = field(default=None, compare=False, repr=False)
    # What was learned from it, which a run that goes on and is cut short may have to fall back on.
    policy: Policy | None = field(default=None, compare=False, repr=False)
    # Whether that policy's file was changed by hand. Rules are learned anew, so such changes are lost.
    edited: bool = field(default=False, compare=False, repr=False)

    def add(self, observation: Observation) -> Observation:
        """Keeps and returns only what the file holds, so that a learner cannot tell if it has been saved."""
        if (shown := observation.problem) is self._shown:
            problem = self.observations[-1].problem
        else:
            init = tuple(sorted(observation.facts))
            problem = Problem(_as_name(shown.name), self.domain.name, shown.objects, init, shown.goal)
        self.observations.append(replace(observation, problem=problem))
        self._shown = shown
        return self.observations[-1]

    def episodes(self) -> list[list[Observation]]:
        return episodes_of(self.observations)


def write_memory(memory: Memory) -> str:
    lines = [f"(:format {FORMAT})", f"(:mode {_MODES[memory.strict]})"]
    first_seen: dict[tuple[State, tuple[Step, ...]], int] = {}
    number = 0
    for episode in memory.episodes():
        entries = _task_block(episode[0].problem)
        facts: Set[Fact] = frozenset()
        offered: Set[Fact] = frozenset()
        for observation in episode:
            number += 1
            available = {(step.action, *step.args) for step in observation.available}
            if (first := first_seen.setdefault((observation.facts, observation.available), number)) < number:
                entries.append(f"(:again {first})")
            else:
                entries += _difference(":change", facts, observation.facts)
                entries += _difference(":offer", offered, available)
            entries.append(f"(:action {observation.action})")
            facts, offered = observation.facts, available
        lines += ["", *hanging(f"(:episode {episode[0].problem.name}", [entries])]
    return "\n".join(hanging(f"(define (memory {memory.domain.name})", [lines])) + "\n"


def parse_memory(text: str | Source, domain: Domain) -> Memory:
    syntax = Syntax(as_source(text))
    name, definition = syntax.definition("memory")
    syntax.check_format(_header(syntax, definition, 2, ":format"), FORMAT)
    if name != domain.name:
        message = f"expected a memory for the domain '{domain.name}', found one for '{name}'"
        raise syntax.error(definition.items[1], message)
    mode = syntax.declared(_header(syntax, definition, 3, ":mode"), " or ".join(_MODES), _MODES)
    memory = Memory(domain, mode == "strict")
    for episode in syntax.sections(definition, (":format", ":mode", ":episode"))[":episode"]:
        _EpisodeReader(syntax, memory, episode).read(episode.items[4:])
    return memory


def _as_name(text: str) -> str:
    """A simulator may call a task anything."""
    return "".join(c if c.isalnum() or c in "-_." else "-" for c in text.lower()).lstrip("-.") or "episode"


def _task_block(problem: Problem) -> Block:
    # Objects keep their order, as it breaks ties between actions.
    runs = groupby(problem.objects, key=problem.objects.__getitem__)
    words = [word for types, names in runs for word in (*names, f"- {type_name(types)}")]
    return [*aligned("(:objects", [filled(words, 14)]), *aligned("(:goal", [formula_block(problem.goal, 11)])]


def _difference(keyword: str, before: Set[Fact], after: Set[Fact]) -> Block:
    gone = (f"(not {fact_text(fact)})" for fact in sorted(before - after))
    words = [*map(fact_text, sorted(after - before)), *gone]
    return aligned(f"({keyword}", [filled(words, len(keyword) + 6)]) if words else []


def _section(syntax: Syntax, owner: Group, position: int, keyword: str) -> Group:
    wanted = f"'({keyword} ...)'"
    section = syntax.group(syntax.item(owner, position, wanted), wanted)
    if section.head != keyword:
        raise syntax.expected(wanted, section)
    return section


def _header(syntax: Syntax, owner: Group, position: int, keyword: str) -> Node:
    return syntax.operands(_section(syntax, owner, position, keyword), f"the {keyword[1:]}")[0]


class _EpisodeReader:
    def __init__(self, syntax: Syntax, memory: Memory, episode: Group) -> None:
        self._syntax, self._memory, domain = syntax, memory, memory.domain
        name = syntax.name(syntax.item(episode, 1, "the episode's name"), "the episode's name")
        objects = syntax.objects([_section(syntax, episode, 2, ":objects")], domain.types)
        self._objects = {**domain.constants, **objects}
        self._actions = {action.name: action.parameters for action in domain.actions.values()}
        conditions = ConditionReader(syntax, domain, self._objects)
        goal = conditions.condition(_header(syntax, episode, 3, ":goal"), {})
        self._problem = Problem(name, domain.name, objects, goal=goal)

    def read(self, nodes: Sequence[Node]) -> None:
        syntax, wanted = self._syntax, f"one of {', '.join(_ENTRIES)}"
        facts: State = frozenset()
        offered: frozenset[Fact] = frozenset()
        for node in nodes:
            entry = syntax.group(node, wanted)
            keyword = syntax.declared(syntax.item(entry, 0, wanted), wanted, _ENTRIES)
            if keyword == ":change":
                facts = self._changed(facts, entry.items[1:], "a predicate", self._memory.domain.predicates)
            elif keyword == ":offer":
                offered = self._changed(offered, entry.items[1:], "an action", self._actions)
            elif keyword == ":again":
                earlier = self._earlier(syntax.operands(entry, "a number")[0])
                facts, offered = earlier.facts, frozenset((s.action, *s.args) for s in earlier.available)
            else:
                call = self._ground(syntax.operands(entry, "an action")[0], "an action", self._actions)
                action, *available = (Step(words[0], words[1:]) for words in (call, *sorted(offered)))
                self._memory.add(Observation(self._problem, facts, action, tuple(available)))

    def _earlier(self, node: Node) -> Observation:
        if not 0 < (number := whole_number(node) or 0) <= len(self._memory.observations):
            raise self._syntax.expected("the number of an earlier observation", node)
        return self._memory.observations[number - 1]

    def _changed(
        self, before: State, nodes: Iterable[Node], what: str, known: Mapping[str, Sequence[Variable]]
    ) -> State:
        after = set(before)
        for node in nodes:
            if isinstance(node, Group) and node.words() is None and node.head == "not":
                after.discard(self._ground(self._syntax.operands(node, what)[0], what, known))
            else:
                after.add(self._ground(node, what, known))
        return frozenset(after)

    def _ground(self, node: Node, what: str, known: Mapping[str, Sequence[Variable]]) -> Fact:
        syntax = self._syntax
        group = syntax.group(node, f"{what} in parentheses")
        name = syntax.declared(syntax.item(group, 0, what), f"{what} of the domain", known)
        if (found := len(group.items) - 1) != (arity := len(known[name])):
            raise syntax.error(group, f"expected {counted(arity, 'argument')} for '{name}', found {found}")
        return (name, *(syntax.declared(word, "an object", self._objects) for word in group.items[1:]))
