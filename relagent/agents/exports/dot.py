"""The writer of Graphviz's DOT language, in which every kind of agent is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from textwrap import wrap


class Digraph:
    """A drawing, written statement by statement. A label is a text, or a list of its lines."""

    def __init__(self, name: str, *defaults: str) -> None:
        """`defaults` are statements about the whole graph, such as `rankdir=LR`."""
        self._name, self._statements = name, [f"{default};" for default in defaults]

    def node(self, name: str, label: Sequence[str], **attributes: str) -> None:
        self._statements.append(_statement(name, label, attributes))

    def edge(
        self, tail: str, head: str, label: Sequence[str] = (), *, same_rank: bool = False, **attributes: str
    ) -> None:
        statement = _statement(f"{tail} -> {head}", label, attributes)
        self._statements.append(f"{{ rank=same; {statement} }}" if same_rank else statement)

    def text(self) -> str:
        body = "".join(f"  {statement}\n" for statement in self._statements)
        return f"digraph {_quoted(self._name)} {{\n{body}}}\n"


def wrapped(text: str, width: int, max_lines: int | None = None) -> list[str]:
    """Lines that break only at spaces, since a name may have hyphens."""
    return wrap(text, width, break_long_words=False, break_on_hyphens=False, max_lines=max_lines)


def _statement(subject: str, label: Sequence[str], attributes: dict[str, str]) -> str:
    labelled = {"label": _quoted(label), **attributes} if label else attributes
    listed = ", ".join(f"{key}={value}" for key, value in labelled.items())
    return f"{subject} [{listed}];" if listed else f"{subject};"


def _quoted(label: Sequence[str]) -> str:
    """Graphviz reads `&name;` as an entity, but no name can hold the `;`."""
    lines = [label] if isinstance(label, str) else label
    return '"' + "\\n".join(line.replace("\\", "\\\\").replace('"', '\\"') for line in lines) + '"'
