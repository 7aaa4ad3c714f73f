"""An HDDL domain, put together from a PDDL domain and the tasks and methods of any kind of agent."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from relagent.agents.exports.hddl_cases import cases, narrowed, plain_condition
from relagent.agents.exports.hddl_conditions import HddlExpander, check_declaration, refusal
from relagent.logic.formulas import TRUE, And, Formula, Variable, fresh_name
from relagent.pddl.conditions import Scope, widened
from relagent.pddl.layout import Block, after, aligned, declaration, filled, formula_block, hanging
from relagent.pddl.model import Action, Domain
from relagent.pddl.writer import domain_sections, typed_names
from relagent.planning.costs import PRICED

_REQUIREMENTS = (":hierarchy", ":method-preconditions", ":typing", ":adl")


def check_model(domain: Domain) -> None:
    if not domain.models_actions:
        raise refusal(f"the domain '{domain.name}' does not say what its actions do")


class Names:
    """HDDL readers keep all kinds of names in one space."""

    def __init__(self, domain: Domain) -> None:
        self._taken = {*domain.predicates, *domain.types, *domain.constants, *domain.actions}

    def new(self, name: str) -> str:
        self._taken.add(name := fresh_name(name, self._taken))
        return name


class HddlWriter:
    """The domain's rules define all derived predicates that a method may test."""

    def __init__(self, domain: Domain) -> None:
        for name, types in (*domain.types.items(), *domain.constants.items()):
            check_declaration(name, types)
        for name in (domain.name, *domain.predicates, *domain.actions):
            check_declaration(name.removeprefix(PRICED))
        self._domain, self._names = domain, Names(domain)
        self.expander = HddlExpander(domain, self._names.new)
        self._tasks: Block = []
        self._methods: Block = []

    def task(self, name: str, parameters: Sequence[Variable]) -> str:
        """Declare a task. It is called by the name that is returned, as `name` may be taken."""
        check_declaration(name := self._names.new(name))
        _check_variables(parameters)
        self._tasks.append(f"(:task {name} :parameters {declaration('', parameters)})")
        return name

    def method(
        self,
        name: str,
        variables: Sequence[Variable],
        task: Formula,
        conditions: Sequence[Formula],
        steps: Sequence[Formula],
        outcome: Formula = TRUE,
    ) -> None:
        """One method for each case of the conditions. `outcome` holds after it, which may tell the types."""
        _check_variables(variables)
        expand = self.expander.expand
        variables = narrowed(self._domain, variables, expand(outcome, widened({}, variables)))
        found = cases(self._domain, variables, expand(And(tuple(conditions)), widened({}, variables)))
        for number, (parameters, precondition) in enumerate(found, 1):
            fields = [
                [f":parameters {declaration('', parameters)}"],
                [f":task {task}"],
                after(":precondition", formula_block(precondition, 18)) if precondition != TRUE else [],
                after(":ordered-subtasks", formula_block(And(tuple(steps)), 22)) if steps else [],
            ]
            own = self._names.new(name if number == 1 else f"{name}-case{number}")
            self._methods += ["", *hanging(f"(:method {own}", fields)]

    def text(self, notes: Iterable[str] = ()) -> str:
        domain, expander = self._domain, self.expander
        actions = domain_sections(Domain("", actions={n: self._action(a) for n, a in domain.actions.items()}))
        predicates = [[declaration(name, parameters)] for name, parameters in expander.predicates.items()]
        lines = [
            *aligned("(:requirements", [filled(_REQUIREMENTS, 17)]),
            *typed_names("(:types", domain.types),
            *typed_names("(:constants", domain.constants),
            *hanging("(:predicates", predicates),
            "",
            *self._tasks,
            *self._methods,
            *actions[actions.index("") :],
        ]
        goals = [
            f"A problem lists in :init, as ({name} ...), the facts that the agent knows as {own}."
            for own, name in expander.goal_predicates.items()
        ]
        comments = [f"; {note}" for note in (*notes, *goals)]
        return "\n".join([*comments, *hanging(f"(define (domain {domain.name})", [lines])]) + "\n"

    def _action(self, action: Action) -> Action:
        scope, effects = widened({}, action.parameters), []
        _check_variables((*action.parameters, *(v for effect in action.effects for v in effect.variables)))
        for effect in action.effects:
            inner = widened(scope, effect.variables)
            self.expander.expand(And((*effect.adds, *effect.deletes)), inner)
            if effect.adds or effect.deletes:  # HDDL has no costs
                effects.append(replace(effect, condition=self._plain(effect.condition, inner), costs=()))
        return replace(action, precondition=self._plain(action.precondition, scope), effects=tuple(effects))

    def _plain(self, condition: Formula, scope: Scope) -> Formula:
        return plain_condition(self._domain, self.expander.expand(condition, scope), scope)


def _check_variables(variables: Iterable[Variable]) -> None:
    for variable in variables:
        check_declaration(variable.name, variable.types)
