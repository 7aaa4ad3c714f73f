"""A tree agent as text, as a Graphviz picture, and by way of a policy as Prolog and PDDL."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

from relagent.agents.comparisons import comparison_infix, spelt_out
from relagent.agents.exports import prolog
from relagent.agents.exports.dot import Digraph
from relagent.agents.exports.guarded_domain import policy_pddl
from relagent.agents.exports.policy_forms import policy_prolog
from relagent.agents.policy import Policy, PolicyRule
from relagent.errors import InputError
from relagent.ilp.clause import Conjunction
from relagent.learners.rrl.agent import TreeAgent
from relagent.learners.rrl.declarations import Count
from relagent.learners.rrl.trees import Node, Tree
from relagent.logic.formulas import (
    And,
    Atom,
    Exists,
    Formula,
    atom_over,
    conjunction,
    free_variables,
    negate,
    signed_atoms,
)
from relagent.logic.normal import TEST
from relagent.logic.text import formula_text, rules_text


def tree_text(agent: TreeAgent) -> str:
    lines = [
        f"Agent {agent.name} for {agent.domain.name}. It takes the available action of the highest value."
    ]
    if agent.p_tree:
        lines += _tree_lines("P-tree: how sure it is that an action is a best one", agent.p_tree)
    unused = ", not used in acting" if agent.p_tree else ""
    lines += _tree_lines(f"Q-tree{unused}: the discounted reward", agent.q_tree)
    if agent.declarations.concepts:
        lines += ["", "Concepts", "", rules_text(agent.declarations.concepts)]
    if agent.declarations.counts:
        lines += ["", "Counts", "", *map(_count_text, agent.declarations.counts)]
    return "\n".join(lines) + "\n"


def tree_dot(agent: TreeAgent) -> str:
    """The tree that the agent acts by."""
    graph, numbers = Digraph(agent.name, "node [shape=box]"), count()

    def draw(node: Node) -> str:
        name = f"n{next(numbers)}"
        if node.split:
            graph.node(name, _test_text(node.split.test))
            graph.edge(name, draw(node.split.yes), "yes")
            graph.edge(name, draw(node.split.no), "no")
        else:
            graph.node(name, f"{node.value:.3g}", shape="plaintext")
        return name

    for number, (action, root) in enumerate((agent.p_tree or agent.q_tree).roots.items()):
        graph.node(f"action{number}", _action_text(action, root), shape="ellipse")
        graph.edge(f"action{number}", draw(root))
    return graph.text()


def tree_prolog(agent: TreeAgent) -> str:
    lines = [policy_prolog(as_policy(agent), (c.condition for c in agent.declarations.counts))]
    if _comparisons(agent):
        lines += [
            "% Give each number that is perceived as value/2, such as value(speed(me), 20).",
            *prolog.given("value/2"),
        ]
        lines += [
            prolog.count(c.name, c.parameters, c.counted, c.condition) for c in agent.declarations.counts
        ]
    return "\n".join(lines).rstrip() + "\n"


def tree_pddl(agent: TreeAgent) -> str:
    if comparisons := _comparisons(agent):
        raise InputError(
            f"PDDL's derived rules have no numbers, and the tree tests {comparison_infix(comparisons[0])}"
        )
    return policy_pddl(as_policy(agent))


def as_policy(agent: TreeAgent) -> Policy:
    """A rule for each leaf, the most valued first. It takes one of the actions that the tree would."""
    leaves = [
        (leaf, Atom(name, root.columns), condition)
        for name, root in agent.tree.roots.items()
        for leaf, condition in _leaves(root, len(root.scope), (), ())
    ]
    leaves.sort(key=lambda entry: -entry[0].value)
    rules = tuple(
        PolicyRule(f"leaf{number}", leaf.scope[: len(action.args)], condition, action)
        for number, (leaf, action, condition) in enumerate(leaves, 1)
    )
    return Policy(agent.name, agent.domain, rules, agent.declarations.concepts)


def _leaves(
    node: Node, arity: int, passed: tuple[Conjunction, ...], failed: tuple[Formula, ...]
) -> Iterator[tuple[Node, Formula]]:
    """A no branch denies its test under every binding that came there, so it repeats what bound them."""
    if not node.split:
        yield node, conjunction((*_all_of(passed), *failed))
        return
    test, yes, no = node.split
    yield from _leaves(yes, arity, (*passed, test), failed)
    shared = set(node.columns[arity:])
    if shared.isdisjoint(free_variables(test.body)):
        denied = _all_of((test,))
    else:
        binding = (t for t in passed if t.variables or shared.intersection(free_variables(t.body)))
        denied = _all_of([*binding, test])
    yield from _leaves(no, arity, passed, (*failed, negate(conjunction(denied))))


def _all_of(tests: Sequence[Conjunction]) -> tuple[Formula, ...]:
    variables = tuple(variable for test in tests for variable in test.variables)
    parts = tuple(part for test in tests for part in test.literals)
    return (Exists(variables, And(parts)),) if variables else parts


def _tree_lines(title: str, tree: Tree) -> list[str]:
    lines = ["", title]
    for name, root in tree.roots.items():
        first, *rest = _lines(root)
        lines += ["", f"{_action_text(name, root)}: {first}", *rest]
    return lines


def _lines(node: Node, margin: str = "  ") -> list[str]:
    if not node.split:
        return [f"{node.value:.3g}"]
    lines = [f"{_test_text(node.split.test)}?"]
    for answer, child in (("yes:", node.split.yes), ("no: ", node.split.no)):
        first, *rest = _lines(child, margin + "  ")
        lines += [f"{margin}{answer} {first}", *rest]
    return lines


def _test_text(test: Conjunction) -> str:
    variables, condition = test.variables, test.body
    if isinstance(condition, Exists):
        variables, condition = variables + condition.variables, condition.body
    return formula_text(spelt_out(Exists(variables, condition), comparison_infix))


def _count_text(number: Count) -> str:
    head = formula_text(atom_over(number.name, number.parameters))
    counted = ", ".join(variable.name for variable in number.counted)
    return f"{head} = the number of {counted} with {formula_text(number.condition)}"


def _action_text(name: str, root: Node) -> str:
    return formula_text(Atom(name, root.columns))


def _comparisons(agent: TreeAgent) -> list[Atom]:
    atoms = (atom for condition in agent.tree.conditions() for atom, _ in signed_atoms(condition))
    return [atom for atom in atoms if atom.predicate[0] == TEST]
