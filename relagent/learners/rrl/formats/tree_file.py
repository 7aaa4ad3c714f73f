"""Reading and writing agents of the kind `tree`.

(:p-tree (move ?x - block ?y - place)
  (if-some (?b ?b2 - block) (open:on ?b ?b2)
    (if (above ?x ?b) 1 0.25)
    0))
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import isfinite

from relagent.agents.agent_file import AgentFile, write_agent_file
from relagent.agents.comparisons import spelt_out
from relagent.ilp.clause import Conjunction
from relagent.learners.rrl.agent import TreeAgent
from relagent.learners.rrl.declarations import SECTIONS, read_declarations
from relagent.learners.rrl.trees import Node, Tree
from relagent.logic.formulas import Variable, conjuncts
from relagent.pddl import sexpr
from relagent.pddl.conditions import ConditionReader, widened
from relagent.pddl.layout import Block, after, closed, declaration, formula_block, hanging, indented
from relagent.pddl.syntax import counted, number

KIND = "tree"
_Q, _P, _VARY = ":q-tree", ":p-tree", ":vary"


def read_tree_agent(file: AgentFile) -> TreeAgent:
    sections = file.sections((*SECTIONS, _VARY, _P, _Q))
    declarations, conditions = read_declarations(file.syntax, file.domain, sections)
    p_tree = _tree(conditions, sections[_P]) if sections[_P] else None
    for section in sections[_VARY]:
        file.syntax.operands(section)
    q_tree = _tree(conditions, sections[_Q])
    return TreeAgent(file.name, file.domain, q_tree, p_tree, declarations, bool(sections[_VARY]))


def write_tree_agent(agent: TreeAgent) -> str:
    """An agent's trees as the text of an agent file."""
    blocks = [*agent.declarations.blocks(), *_blocks(_P, agent.p_tree), *_blocks(_Q, agent.q_tree)]
    if agent.varies:
        blocks.insert(0, [f"({_VARY})"])
    return write_agent_file(agent.name, KIND, agent.domain, blocks)


def _tree(conditions: ConditionReader, sections: Sequence[sexpr.Group]) -> Tree:
    syntax, actions = conditions.syntax, conditions.domain.actions
    roots: dict[str, Node] = {}
    for section in sections:
        wanted = "an action with its variables, such as '(move ?x ?y)'"
        first, body = syntax.operands(section, wanted, "a number or a test")
        head = syntax.group(first, wanted)
        name = syntax.declared(syntax.item(head, 0, "an action"), "an action of the domain", actions)
        if name in roots:
            raise syntax.error(head, f"expected one {section.head} for '{name}', found a second")
        variables = syntax.variables(head.items[1:], conditions.domain.types)
        parameters = actions[name].parameters
        if len(variables) != len(parameters):
            expected = counted(len(parameters), "variable")
            raise syntax.error(head, f"expected {expected} for '{name}', found {len(variables)}")
        roots[name] = Node(
            tuple(Variable(v.name, p.types) for v, p in zip(variables, parameters, strict=True))
        )
        _fill(conditions, roots[name], body)
    return Tree({name: roots.get(name) or Node(action.parameters) for name, action in actions.items()})


def _fill(conditions: ConditionReader, node: Node, text: sexpr.Node) -> None:
    syntax, wanted = conditions.syntax, "a number, '(if ...)' or '(if-some ...)'"
    if isinstance(text, sexpr.Word):
        if (value := number(text)) is None or not isfinite(value):
            raise syntax.expected(wanted, text)
        node.value = value
        return
    parts = "a condition", "the yes branch", "the no branch"
    new: tuple[Variable, ...] = ()
    if syntax.declared(syntax.item(text, 0, wanted), wanted, ("if", "if-some")) == "if":
        test, yes, no = syntax.operands(text, *parts)
    else:
        listed, test, yes, no = syntax.operands(text, "a list of variables", *parts)
        new = syntax.variables(syntax.group(listed, "a list of variables").items, conditions.domain.types)
        if any(variable.name in node.columns for variable in new):
            raise syntax.error(listed, "expected new variables, found one that is bound above")
    scope = widened({}, node.scope + new)
    split = node.divide(Conjunction(new, conjuncts(conditions.condition(test, scope))))
    _fill(conditions, split.yes, yes)
    _fill(conditions, split.no, no)


def _blocks(keyword: str, tree: Tree | None) -> Iterator[Block]:
    for name, root in tree.roots.items() if tree else ():
        yield hanging(f"({keyword} {declaration(name, root.scope)}", [_block(root)])


def _block(node: Node) -> Block:
    if not node.split:
        return [_value_text(node.value)]
    test, yes, no = node.split
    opening = f"(if-some {declaration('', test.variables)}" if test.variables else "(if"
    head = after(opening, formula_block(spelt_out(test.body), len(opening)))
    if not (yes.split or no.split):
        return [*head[:-1], f"{head[-1]} {_value_text(yes.value)} {_value_text(no.value)})"]
    return closed([*head, *indented([*_block(yes), *_block(no)], 2)])


def _value_text(value: float) -> str:
    return f"{value:.6g}" if abs(value) > 1e-99 else "0"  # the reader takes two digits of exponent
