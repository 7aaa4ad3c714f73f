"""The one file that agents are saved in: `(define (agent NAME) (:format 1) (:kind K) (:domain D) ...)`.

The header is common to all agents. The sections after it belong to the kind: see `kinds`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from relagent.agents.kinds import KINDS as KINDS
from relagent.agents.kinds import Kind as Kind
from relagent.agents.protocols import Agent
from relagent.errors import InputError, Location
from relagent.files import Source, as_source, read_source
from relagent.pddl.domains import domain_from
from relagent.pddl.layout import Block, hanging
from relagent.pddl.model import Domain
from relagent.pddl.sexpr import Group, Node, Word
from relagent.pddl.syntax import Syntax
from relagent.pddl.writer import domain_sections

FORMAT = 1
_COMMON_SECTIONS = (":format", ":kind", ":domain", ":vocabulary")


@dataclass(frozen=True)
class AgentFile:
    """A file whose header has been checked. `domain` is the one to act in, or else the file's own copy."""

    name: str
    kind: str
    domain: Domain
    syntax: Syntax
    definition: Group

    def sections(self, keywords: Sequence[str]) -> dict[str, list[Group]]:
        """The sections under each of a kind's keywords. Any other is an error."""
        return self.syntax.sections(self.definition, (*_COMMON_SECTIONS, *keywords))

    def agent(self) -> Agent:
        """The agent that the file describes, ready to act."""
        return KINDS[self.kind].read(self)

    def export(self, form: str) -> str:
        """The agent in another form, such as "text" or "dot"."""
        kind = KINDS[self.kind]
        if form not in kind.forms:
            message = f"an agent of kind '{self.kind}' has no form '{form}'; it has {', '.join(kind.forms)}"
            raise self.syntax.error(_field(self.syntax, self.definition, ":kind", "a kind"), message)
        try:
            return kind.write(self.agent(), form)
        except InputError as error:
            # A form knows the agent, but not its file.
            raise type(error)(error.message, error.location or Location(self.syntax.source.path)) from None


def read_agent(path: str | Path, domain: Domain | None = None) -> Agent:
    """The agent in a file, of any kind. Without a domain, the file's own copy of it is used."""
    return open_agent_file(read_source(path), domain).agent()


def parse_agent(text: str | Source, domain: Domain | None = None) -> Agent:
    return open_agent_file(text, domain).agent()


def open_agent_file(text: str | Source, domain: Domain | None = None) -> AgentFile:
    """Check the header of an agent's text. Without a domain, the file's own copy of it is used."""
    syntax = Syntax(as_source(text))
    name, definition = syntax.definition("agent")
    # The format comes first: a newer one may have kinds and sections that are unknown here.
    syntax.check_format(_field(syntax, definition, ":format", "a format number"), FORMAT)
    kind = _field(syntax, definition, ":kind", "a kind")
    if not isinstance(kind, Word) or kind.text not in KINDS:
        raise syntax.expected(f"a kind of agent ({', '.join(KINDS)})", kind, KINDS)
    meant = _field(syntax, definition, ":domain", "the domain's name")
    domain_name = syntax.name(meant, "the domain's name")
    if domain is None:
        if (copy := _section(syntax, definition, ":vocabulary")) is None:
            message = f"the file has no :vocabulary section; give the domain '{domain_name}' with --domain"
            raise syntax.error(meant, message)
        domain = domain_from(syntax, domain_name, Group([meant, *copy.items], copy.start, copy.end))
    elif domain_name != domain.name:
        message = f"expected an agent for the domain '{domain.name}', found one for '{domain_name}'"
        raise syntax.error(meant, message)
    return AgentFile(name, kind.text, domain, syntax, definition)


def write_agent_file(name: str, kind: str, domain: Domain, sections: Iterable[Block]) -> str:
    """A kind's own sections between the header and a copy of the domain, which is what `export` reads."""
    lines = [f"(:format {FORMAT})", f"(:kind {kind})", f"(:domain {domain.name})"]
    for block in (*sections, hanging("(:vocabulary", [domain_sections(domain)])):
        lines += ["", *block]
    return "\n".join(hanging(f"(define (agent {name})", [lines])) + "\n"


def _section(syntax: Syntax, definition: Group, keyword: str) -> Group | None:
    found = [node for node in definition.items[2:] if isinstance(node, Group) and node.head == keyword]
    for second in found[1:]:
        raise syntax.error(second, f"expected one {keyword} section, found a second")
    return found[0] if found else None


def _field(syntax: Syntax, definition: Group, keyword: str, what: str) -> Node:
    if (section := _section(syntax, definition, keyword)) is None:
        message = f"expected ({keyword} ...) with {what} in the agent, found none"
        raise InputError(message, syntax.source.locate(definition.start))
    return syntax.operands(section, what)[0]
