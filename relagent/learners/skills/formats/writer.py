"""Writing a skill file that reads back equal, and that keeps what a person wrote as they wrote it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise

from relagent.agents.agent_file import AgentFile, write_agent_file
from relagent.agents.comparisons import spelt_out
from relagent.agents.policy import Policy
from relagent.agents.policy_file import policy_blocks
from relagent.learners.skills.formats.reader import KIND, SECTIONS, read_program
from relagent.learners.skills.model.program import (
    Chance,
    Macro,
    Order,
    Precedence,
    Primitive,
    Skill,
    SkillProgram,
)
from relagent.logic.formulas import TRUE, Formula, Rule, conjunction
from relagent.pddl.layout import WIDTH, Block, after, closed, declaration, formula_block, hanging, head_terms
from relagent.pddl.model import Domain

Part = Rule | Primitive | Skill | Precedence | Order | Chance | Macro | Policy

_REST_OF_LINE = re.compile(r"[ \t]*;[^\r\n]*")


def write_skills(program: SkillProgram, domain: Domain, original: AgentFile | None = None) -> str:
    """A skill program as an agent file. What is as in `original` keeps its layout and comments."""
    kept = dict(_as_written(original)) if original else {}
    blocks = [kept.get(_identity(part)) or _block(part) for part in _parts(program)]
    if original is None:
        return write_agent_file(f"{domain.name}-skills", KIND, domain, blocks)
    preamble = "".join(
        f"{line}\n" for line in _comments(original.syntax.source.text[: original.definition.start])
    )
    return preamble + write_agent_file(original.name, KIND, domain, blocks)


def _parts(program: SkillProgram) -> list[Part]:
    parts: list[Part] = [*program.concepts, *program.primitives, *program.skills]
    parts += [*program.precedences.values(), *program.orders, *program.chances, *program.macros]
    return [*parts, program.policy] if program.policy else parts


def _identity(part: Part) -> Hashable:
    if isinstance(part, Policy):
        return part.rules, part.concepts, part.nearer, part.varies
    return part, part.provided if isinstance(part, Skill) else ()


def _comments(between_sections: str) -> Block:
    return [line.strip() for line in between_sections.splitlines() if line.lstrip().startswith(";")]


def _as_written(file: AgentFile) -> Iterator[tuple[Hashable, Block]]:
    text, items, sections = file.syntax.source.text, file.definition.items, file.sections(SECTIONS)
    ends = {node.start: before.end for before, node in pairwise(items)}
    ordered = (section for keyword in SECTIONS for section in sections[keyword])
    for part, section in zip(_parts(read_program(file)), ordered, strict=True):
        above = text[ends[section.start] : section.start].partition("\n")[2]
        remark = _REST_OF_LINE.match(text, section.end)
        first, *rest = text[section.start : remark.end() if remark else section.end].splitlines()
        margin = section.start - text.rfind("\n", 0, section.start) - 1
        rest = [line[min(margin, len(line) - len(line.lstrip())) :] for line in rest]
        yield _identity(part), [*_comments(above), first, *rest]


def _block(part: Part) -> Block:
    if isinstance(part, Rule):
        head = declaration(part.head.predicate, head_terms(part))
        return hanging(f"(:concept {head}", [_formula(part.body, 4)])
    if isinstance(part, Precedence):
        return [f"(:order {part.first} {part.second} :undone {part.undone} :of {part.seen})"]
    if isinstance(part, Order):
        return hanging(f"(:first {part.first} {part.second}", [after(":if", _formula(part.condition, 8))])
    if isinstance(part, Chance):
        return hanging(f"(:chance {part.call}", [after(":if", _formula(part.condition, 8))])
    if isinstance(part, Policy):
        return hanging("(:policy", policy_blocks(part))
    if isinstance(part, Macro):
        return hanging(f"(:macro {conjunction(part.goals)}", [_formulas(":steps", part.steps)])
    return _primitive(part) if isinstance(part, Primitive) else _skill(part)


def _primitive(primitive: Primitive) -> Block:
    conditions = {":start": primitive.start, ":requires": primitive.requires}
    actions = [
        [str(action)] if condition == TRUE else _when(_formula(condition, 20), str(action))
        for condition, action in primitive.actions
    ]
    fields = [
        *(after(key, _formula(value, 14)) for key, value in conditions.items() if value != TRUE),
        _list(":actions", actions),
        _formulas(":effects", primitive.effects),
    ]
    return hanging(f"(:primitive {declaration(primitive.name, primitive.parameters)}", fields)


def _when(condition: Block, action: str) -> Block:
    return closed(
        after("(when", [f"{condition[0]} {action}"] if len(condition) == 1 else [*condition, action])
    )


def _skill(skill: Skill) -> Block:
    fields = [
        [f":parameters {declaration('', skill.variables)}"],
        _formulas(":start", skill.start),
        _formulas(":provided", skill.provided),
        _formulas(":subgoals", skill.subgoals),
        [f":do {skill.primitive}"] if skill.primitive else [],
    ]
    return hanging(f"(:skill {skill.head}", fields)


def _formula(formula: Formula, column: int) -> Block:
    return formula_block(spelt_out(formula), column)


def _formulas(keyword: str, formulas: Iterable[Formula]) -> Block:
    return _list(keyword, [_formula(formula, len(keyword) + 6) for formula in formulas])


def _list(keyword: str, blocks: Sequence[Block]) -> Block:
    if not blocks:
        return []
    lines = [line for block in blocks for line in block]
    if len(lines) == len(blocks) and len(keyword) + len(" ".join(lines)) + 8 <= WIDTH:
        lines = [" ".join(lines)]
    return after(keyword, closed([f"({lines[0]}", *(f" {line}" for line in lines[1:])]))
