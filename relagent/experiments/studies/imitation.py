"""Error and accuracy curves of learning by imitation: Bombini et al. 2009, figures 2, 3, 5 and 6.

The paper stops at the small world. Here the last policy also acts in a larger one.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from statistics import fmean

from relagent.agents.episodes import run_episode
from relagent.agents.policy import Policy, PolicyRule
from relagent.experiments.study import Measure, Parameter, Row, Study, StudyJob
from relagent.experiments.worlds import in_turn, worlds_of
from relagent.learners.imitation.learning import assess, policy_of
from relagent.learners.imitation.memory_file import Memory
from relagent.learners.imitation.observations import Imitator, Observation
from relagent.learners.imitation.strict.history import History
from relagent.learners.imitation.strict.iil import StrictImitator
from relagent.learners.imitation.strict.situations import ActionExample
from relagent.learners.imitation.teachers import from_simulator
from relagent.learners.imitation.tolerant.imitator import TolerantImitator
from relagent.logic.evaluator import Table
from relagent.logic.relations import Rows
from relagent.pddl.model import Domain
from relagent.pddl.reader import parse_domain
from relagent.simulators.protocol import HasExpert, KnowsOptimum, Simulator

STRICT, DEFAULT = "strict", "default"
_TASKS_PER_SEED = 1_000_000  # the first half is for teaching, the second for the test


def run(job: StudyJob) -> Iterator[Row]:
    parameters = job.parameters
    worlds = worlds_of(job.task, parameters["variants"])
    domain = _with_background(worlds[0].domain, parameters["definitions"] if parameters["background"] else "")
    length = parameters["observations"]
    sequence = list(islice(_demonstrations(worlds, job.seed * _TASKS_PER_SEED), length))
    # The default learner starts afresh whenever it is asked for rules, so it has an end and no curve.
    marks = {length, *(parameters["checkpoints"] if job.learner == STRICT else ())}
    learner: Imitator = StrictImitator(domain) if job.learner == STRICT else TolerantImitator(domain)
    scorer = SequenceScorer(domain, sequence)
    for seen, observation in enumerate(sequence, 1):
        learner.observe(observation)
        if seen in marks:
            rules = learner.rules()
            policy = policy_of(learner, domain, rules)
            accuracy = (
                _agreement(policy, sequence) if policy.concepts or policy.nearer else scorer.accuracy(rules)
            )
            row = dict.fromkeys(STUDY.measures) | {"observation": seen, "accuracy": accuracy}
            yield {**row, **_size(learner, rules), **(_test(job, policy) if seen == length else {})}


def _agreement(policy: Policy, sequence: list[Observation]) -> float:
    """For a policy that follows routes, which takes a search in each state."""
    assessment = assess(policy, Memory(policy.domain, observations=sequence))
    return assessment.agreements / len(sequence) if assessment else 0.0


class SequenceScorer:
    """A whole sequence as one database, to score many policies on."""

    def __init__(self, domain: Domain, sequence: Sequence[Observation]) -> None:
        self._history = History(domain)
        self._choices = Counter(
            (taken, tuple(others)) for taken, others in map(self._history.examples_in, sequence)
        )
        self._offered: dict[str, Rows] = {name: {} for name in domain.actions}
        for taken, others in self._choices:
            for example in (taken, *others):
                step, rows = example.step(), self._offered[example.head.action.predicate]
                rows[step.args] = rows.get(step.args, 0) | example.situation.bit

    def accuracy(self, rules: Sequence[PolicyRule]) -> float:
        """Right is where the first rule to fire allows only the teacher's action and its look-alikes."""
        proposals = [(rule.action.predicate, self._proposals(rule)) for rule in rules]

        def chosen(examples: Sequence[ActionExample]) -> list[ActionExample]:
            steps = [example.step() for example in examples]
            for action, rows in proposals:
                allowed = [
                    example
                    for example, step in zip(examples, steps, strict=True)
                    if step.action == action and rows.get(step.args, 0) & example.situation.bit
                ]
                if allowed:
                    return allowed
            return []

        right = (n for (taken, others), n in self._choices.items() if chosen((taken, *others)) == [taken])
        return sum(right) / self._choices.total()

    def _proposals(self, rule: PolicyRule) -> Rows:
        model = self._history.checker().model
        arguments, guard = rule.guard(self._history.domain)
        fitting = {
            row: mask
            for row, mask in self._offered[rule.action.predicate].items()
            if all(name in model.objects.of(a.types) for name, a in zip(row, arguments, strict=True))
        }
        return model.solve(guard, Table(tuple(argument.name for argument in arguments), fitting)).rows


def _size(learner: Imitator, rules: Sequence[PolicyRule]) -> Row:
    if not isinstance(learner, StrictImitator):
        return {"clauses": len(rules)}
    return {
        "clauses": len(learner.clauses),
        "exceptions": learner.exceptions,
        "errors": learner.errors,
        "revisions": learner.generalisations + learner.specialisations,
        "generalisations": learner.generalisations,
        "specialisations": learner.specialisations,
    }


def _test(job: StudyJob, learned: Policy) -> Row:
    """New tasks of the larger world, on which policy and teacher have the same number of steps at most."""
    solved, optimal, rewards, teachers_rewards = [], [], 0.0, 0.0
    count, limit = job.parameters["test-tasks"], job.parameters["test-steps"]
    worlds = worlds_of(job.task, job.parameters["variants"], job.parameters["larger"])
    for seed, world in in_turn(worlds, job.seed * _TASKS_PER_SEED + _TASKS_PER_SEED // 2, count):
        concepts = (*learned.domain.rules[len(world.domain.rules) :], *learned.concepts)
        policy = replace(learned, concepts=concepts, varies=False)
        episode = run_episode(world, policy, seed, max_steps=limit)
        solved.append(episode.solved)
        if isinstance(world, KnowsOptimum):
            world.reset(seed)
            optimal.append(episode.solved and len(episode.steps) == world.fewest_steps())
        elif isinstance(world, HasExpert):
            rewards += episode.reward
            teachers_rewards += run_episode(world, world.expert(), seed, max_steps=limit).reward
    if optimal:
        return {"solved": fmean(solved), "optimal": fmean(optimal)}
    return {"reward": rewards / count, "teachers_reward": teachers_rewards / count}


def _demonstrations(worlds: Sequence[Simulator], first: int) -> Iterator[Observation]:
    """An episode from each world in turn."""
    for seed, world in in_turn(worlds, first, _TASKS_PER_SEED // 2):
        yield from from_simulator(world, 1, seed)


def _with_background(domain: Domain, definitions: str) -> Domain:
    if not definitions:
        return domain
    extra = parse_domain(definitions)
    predicates = {**extra.predicates, **domain.predicates}
    return replace(domain, predicates=predicates, rules=(*domain.rules, *extra.rules))


STUDY = Study(
    run,
    learners=(STRICT, DEFAULT),
    parameters={
        "observations": Parameter(300, least=1),
        "checkpoints": Parameter((1, 2, 5, 10, 15, 20, 30, 50, 75, 100, 150, 200, 250), least=1),
        "variants": Parameter(()),  # options of the simulator; episodes take them in turn
        "definitions": Parameter(""),  # a PDDL domain with more derived predicates
        "background": Parameter(False),  # whether the learner gets those
        "larger": Parameter(""),  # the options that differ in the test
        "test-tasks": Parameter(30, least=1),
        "test-steps": Parameter(100, least=1),
    },
    measures={
        "errors": Measure("errors so far"),
        "accuracy": Measure("accuracy on the whole sequence", share=True),
        "clauses": Measure("clauses"),
        "exceptions": Measure("exceptions"),
        "revisions": Measure("requests for a revision so far"),
        "generalisations": Measure("generalisations so far"),
        "specialisations": Measure("specialisations so far"),
        "solved": Measure("share of larger tasks solved", share=True),
        "optimal": Measure("share of larger tasks solved in the fewest steps", share=True),
        "reward": Measure("reward in a larger task"),
        "teachers_reward": Measure("the teacher's reward in the same task"),
    },
    needs=("simulator",),
    axis="observation",
    quick={"observations": 100, "test-tasks": 6},
)
