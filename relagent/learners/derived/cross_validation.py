"""Cross-validating `repair` and the learners of derived rules. A true domain is used for scoring only."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from time import perf_counter
from typing import Literal, TypeAlias, TypeVar

from relagent.errors import InputError, Location
from relagent.learners.derived.algorithms import ALGORITHMS, FROM_EXAMPLES, Algorithms, learner
from relagent.learners.derived.covering import cover
from relagent.learners.derived.folds import Fold, folds_by_example, folds_by_plan
from relagent.learners.derived.gte import TrainingExample, TrainingSet, generate_examples
from relagent.learners.derived.scores import f1_scores, literal_count, misclassified, under_rules
from relagent.learners.repair.job import Job, Learned
from relagent.learners.repair.learner import refine
from relagent.learners.repair.roles import Roles, roles_in
from relagent.logic.evaluator import Model
from relagent.logic.relations import Database
from relagent.pddl.model import Attempt, Domain
from relagent.planning.replay import states_along
from relagent.planning.task import tasks_for
from relagent.planning.unexplained import unexplained

Split: TypeAlias = Literal["plan", "example"]
Item = TypeVar("Item")


@dataclass(frozen=True)
class Score:
    """Of one domain on what one fold holds out. A measure is None where there is nothing to take it on."""

    examples: int
    accuracy: float | None  # the share of GTE's examples that the rules classify as labelled
    majority: float | None  # the accuracy of always giving the commoner label
    plans_explained: float | None
    f1: (
        float | None
    )  # against the true domain: the mean over the observed predicates, or with none the actions
    rules: int
    literals: int
    seconds: float
    cut_short: bool


@dataclass(frozen=True)
class Evaluation:
    """What `cross_validate` gives: a score for each fold."""

    given: Sequence[Score]  # of the rules as they were
    algorithms: Mapping[str, Sequence[Score]]


@dataclass(frozen=True)
class Trial:
    """All that a worker needs to learn on one fold and score the result."""

    job: Job
    algorithm: str | None  # None leaves the rules as given
    fold: Fold
    reference: Domain | None


RunAll: TypeAlias = Callable[[Callable[[Trial], Score], Sequence[Trial]], Iterable[Score]]


def cross_validate(
    job: Job,
    algorithms: Sequence[str] = (),
    folds: int = 3,
    split: Split = "plan",
    reference: Domain | None = None,
    run_all: RunAll = map,
) -> Evaluation:
    """Score learners on held-out plans or examples.

    By default all learners of rules that suit the split, or without derived predicates `repair`.
    `run_all` may map in parallel.
    """
    roles = roles_in(job)
    names = algorithms_for(split, algorithms or ([] if roles.derived else ["repair"]))
    if folds < 2:
        raise InputError(f"expected at least 2 folds, found {folds}")
    if reference is not None:
        _check_reference(reference, job.domain, roles)
    if not (examples := _training_set(job, roles).examples) and names != ["repair"]:
        raise InputError(
            "the valid plans test no derived predicate that is to be learned, so give no example"
        )
    if split == "plan":
        parts = folds_by_plan(job.valid, job.invalid, folds, job.seed)
    else:
        parts = folds_by_example(examples, folds, job.seed)
    trials = [Trial(job, name, fold, reference) for name in (*names, None) for fold in parts]
    scores = list(run_all(run_trial, trials))
    by_name = {name: scores[at * folds : (at + 1) * folds] for at, name in enumerate(names)}
    return Evaluation(scores[-folds:], by_name)


def algorithms_for(split: Split, named: Sequence[str] = ()) -> list[str]:
    for name in named:
        Algorithms.check(name, [*ALGORITHMS, "repair"])
        if split != "plan" and name not in FROM_EXAMPLES:
            raise InputError(f"'{name}' learns from whole plans, so it cannot be evaluated by example")
    return list(dict.fromkeys(named or (ALGORITHMS if split == "plan" else FROM_EXAMPLES)))


def mean(scores: Iterable[Score], measure: str) -> float | None:
    """The mean of one measure over the folds that have it, or None if none has."""
    values = [value for score in scores if (value := getattr(score, measure)) is not None]
    return fmean(values) if values else None


def run_trial(trial: Trial) -> Score:
    job, fold, roles = trial.job, trial.fold, roles_in(trial.job)
    everything = _training_set(job, roles)
    places = {
        at for at, each in enumerate(everything.examples) if at in fold.examples or each.plan in fold.valid
    }
    held_out, rest = _divide(everything.examples, places)
    started = perf_counter()
    learned = _learn(trial, roles, replace(everything, examples=rest))
    seconds = perf_counter() - started
    if learned.cut_short == "interrupt":
        raise KeyboardInterrupt
    domain = learned.domain
    wrong = misclassified(under_rules(everything.models, domain.rules), held_out)
    positive = sum(example.positive for example in held_out)
    valid, invalid = _divide(job.valid, fold.valid)[0], _divide(job.invalid, fold.invalid)[0]
    plans = len(valid) + len(invalid)
    return Score(
        examples=len(held_out),
        accuracy=_share(len(held_out) - len(wrong), len(held_out)),
        majority=_share(max(positive, len(held_out) - positive), len(held_out)),
        plans_explained=_share(plans - len(unexplained(domain, valid, invalid)), plans),
        f1=_f1(trial, domain, roles, held_out),
        rules=len(domain.rules),
        literals=literal_count(domain.rules),
        seconds=seconds,
        cut_short=learned.cut_short is not None,
    )


def _training_set(job: Job, roles: Roles) -> TrainingSet:
    found = generate_examples(job.domain, job.valid, roles.derived)
    return replace(found, examples=[each for each in found.examples if each.fact[0] in roles.targets])


def _learn(trial: Trial, roles: Roles, training: TrainingSet) -> Learned:
    job, fold = trial.job, trial.fold
    if trial.algorithm is None:
        return Learned(job.domain)
    if trial.algorithm in FROM_EXAMPLES:
        return cover(job, FROM_EXAMPLES[trial.algorithm], training)
    job = replace(job, valid=_divide(job.valid, fold.valid)[1], invalid=_divide(job.invalid, fold.invalid)[1])
    if trial.algorithm == "repair":
        return refine(replace(job, only=None, first_goal=None, problems=trial.job.all_problems))
    # A basic predicate that only held-out problems state would pass for an undefined one.
    if roles_in(job).targets != roles.targets:
        job = replace(job, targets=roles.targets)
    return learner(trial.algorithm)(job)


def _f1(trial: Trial, domain: Domain, roles: Roles, held_out: Sequence[TrainingExample]) -> float | None:
    """In the true states of the held-out plans, or in those that have a held-out example."""
    if trial.reference is None:
        return None
    masks = dict.fromkeys(sorted(trial.fold.valid), -1)
    for example in held_out:
        masks[example.plan] = masks.get(example.plan, 0) | 1 << example.state
    attempts: list[Attempt] = [trial.job.valid[plan] for plan in masks]
    tasks = list(tasks_for(trial.reference, (attempt.problem for attempt in attempts)))
    truths = [task.model(states_along(task, a.plan.steps)) for task, a in zip(tasks, attempts, strict=True)]
    compared = [name for name in roles.observed if name in trial.reference.derived]
    if not compared:  # then on the steps that are applicable along the plans, each replayed in both domains
        own = zip(tasks_for(domain, (attempt.problem for attempt in attempts)), attempts, strict=True)
        guesses = [task.model(states_along(task, attempt.plan.steps)) for task, attempt in own]
        steps = [
            [_applicable(d, m) for m in models]
            for d, models in ((trial.reference, truths), (domain, guesses))
        ]
        return fmean(f1_scores(steps[0], steps[1], [*masks.values()], trial.reference.actions).values())
    return fmean(f1_scores(truths, under_rules(truths, domain.rules), [*masks.values()], compared).values())


def _applicable(domain: Domain, model: Model) -> Model:
    """A model with a predicate for each action, which holds of its applicable steps."""
    found = (
        (a.name, model.solve(a.precondition, unknown=a.parameters).rows) for a in domain.actions.values()
    )
    masks = {(name, *row): mask for name, rows in found for row, mask in rows.items()}
    return Model((), Database(model.objects, masks, model.database.state_count))


def _check_reference(reference: Domain, domain: Domain, roles: Roles) -> None:
    place = Location(reference.source.path) if reference.source else None
    for name in roles.observed:
        declared = reference.predicates.get(name)
        if declared is None or len(declared) != len(domain.predicates[name]):
            raise InputError(f"expected the reference to declare '{name}' as the domain does", place)
    if roles.observed and set(roles.observed).isdisjoint(reference.derived):
        raise InputError("the reference has no rule for any predicate that an action or a goal tests", place)


def _divide(items: Sequence[Item], places: set[int] | frozenset[int]) -> tuple[list[Item], list[Item]]:
    """The items at the places, and the others."""
    return [items[at] for at in sorted(places)], [item for at, item in enumerate(items) if at not in places]


def _share(part: int, whole: int) -> float | None:
    return part / whole if whole else None
