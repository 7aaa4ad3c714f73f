"""An imitator's agent file, and the memory beside it from which learning goes on.

The agent's last line is a comment with the digests of its memory and of its own text.
"""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

from relagent.agents.agent_file import open_agent_file
from relagent.agents.policy import Policy
from relagent.agents.policy_file import read_policy, write_policy
from relagent.errors import InputError, Location
from relagent.files import check_writable, read_source, text_digest, write_atomically
from relagent.learners.imitation.memory_file import Memory, parse_memory, write_memory
from relagent.pddl.model import Domain

_SEAL = re.compile(r"(?<![^\r\n]); imitated: (\d{1,9}) observations, memory (\w+), rules (\w+)")


def memory_path(agent: str | Path) -> Path:
    return Path(f"{agent}.memory")


def save_imitation(path: str | Path, policy: Policy, memory: Memory) -> None:
    """Write a policy to `path` and its memory beside it, for `load_memory`.

    The memory goes first: after a kill between the two, the old agent still finds its part of it.
    """
    remembered, rules = write_memory(memory), write_policy(policy)
    count = len(memory.observations)
    seal = f"; imitated: {count} observations, memory {text_digest(remembered)}, rules {text_digest(rules)}\n"
    check_writable(path)  # or the old agent would be left with a memory that is not its own
    write_atomically(memory_path(path), remembered)
    write_atomically(path, rules + seal)


def load_memory(agent: str | Path, domain: Domain) -> Memory:
    """The observations that the agent at this path was learned from."""
    source, path = read_source(agent), memory_path(agent)
    file = open_agent_file(source, domain)
    if not (seal := _SEAL.search(source.text)):
        message = "expected an agent that imitate saved to a file, found one without its '; imitated:' line"
        raise InputError(message, Location(source.path))
    if not path.exists():
        message = (
            f"expected the agent's memory in {path}, found no such file; learning cannot go on without it"
        )
        raise InputError(message, Location(source.path))
    whole = parse_memory(read_source(path), domain)
    memory = Memory(domain, whole.strict, whole.observations[: int(seal[1])])
    if text_digest(write_memory(memory)) != seal[2]:
        message = f"expected the memory of {agent}, found that of another agent, or one that was edited"
        raise InputError(message, Location(str(path)))
    memory.edited = text_digest(source.text.replace(seal[0], "")) != seal[3]
    with suppress(InputError):  # rules that were edited until they cannot act are nothing to fall back on
        memory.policy = read_policy(file)
    return memory
