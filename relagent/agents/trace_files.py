"""Traces from files, folders and streams, each step checked against the domain's actions."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from relagent.errors import InputError, Location
from relagent.files import Source, as_source, read_source
from relagent.pddl.file_kinds import files_in, kind_of, own_folder, text_of
from relagent.pddl.folders import Shelf, by_size, problem_folders, problem_names
from relagent.pddl.model import Domain, Problem, Step
from relagent.pddl.sexpr import Group, Node, parse
from relagent.pddl.syntax import Syntax
from relagent.pddl.trace_forms.dialects import has_trace_steps, standard_sections, unwrapped
from relagent.pddl.trace_forms.reader import ProblemFinder, TraceReader
from relagent.pddl.trace_forms.stream import pieces
from relagent.pddl.traces import Situation, Trace, fact_text
from relagent.planning.task import Task, World

_TRACE_WORD = re.compile("traj(?:ectory)?|trace", re.IGNORECASE)


def parse_trace(text: str | Source, domain: Domain, problem: Problem | None = None) -> Trace:
    return _parse(as_source(text), domain, lambda _: problem)


def read_trace(path: str | Path, domain: Domain, problem: Problem | None = None) -> Trace:
    """The trace in a file. What it leaves out comes from `problem`, else from the problem named like it."""
    if problem is not None or str(path) == "-":
        return parse_trace(read_source(path), domain, problem)
    return _read(Path(path), domain, Shelf(domain), None)


def load_traces(
    domain: Domain, folder: str | Path, problems: Path | None = None, *, checked: bool = True
) -> list[Trace]:
    """The traces in a folder, or one trace. The smallest problems come first.

    Unless they are `checked`, they may disagree with the actions, as evidence for a repair does.
    """
    folder, shelf = own_folder(folder, domain), Shelf(domain)
    files = trace_files(folder) if os.path.isdir(folder) else [folder]
    if not files:
        message = (
            "expected traces (files that start like '(:trajectory' or '((:init') in the folder, found none"
        )
        raise InputError(message, Location(str(folder)))
    traces = [_read(file, domain, shelf, problems, checked) for file in files]
    return sorted(traces, key=lambda trace: by_size(replace(trace.problem, path=trace.path)))


def trace_files(folder: Path) -> list[Path]:
    files = files_in(folder) if os.path.isdir(folder) else [folder] * os.path.isfile(folder)
    return [file for file in files if _is_trace(file)]


def stream_situations(
    lines: Iterable[str], domain: Domain, problem: Problem | None = None, name: str = "<stdin>"
) -> Iterator[tuple[Problem, Situation]]:
    """Each situation as soon as its action has come. A new `Problem` object marks the start of a trace.

    Objects that are neither declared nor given by `problem` are inferred from the first situation alone.
    """
    syntax, reader = Syntax(Source(name, "")), None
    for piece in pieces(lines, name):
        syntax.source = piece
        nodes: Sequence[Node] = list(standard_sections(syntax, parse(piece)))
        if nodes and reader is None:
            reader = _CheckingReader(syntax, domain, nodes, lambda _: problem)
            nodes = reader.body
        if reader is not None:
            for situation in reader.checked(nodes):
                yield reader.problem, situation
        if piece.ends_trace:
            reader = None


class _CheckingReader(TraceReader):
    _world: World | None = None
    _last: Step | None = None

    def checked(self, nodes: Sequence[Node], by_actions: bool = True) -> Iterator[Situation]:
        has_model = by_actions and self.domain.models_actions
        for situation, state, action in self.situations(nodes):
            world = self._world = self._world or World(Task(self.domain, self.problem))
            if has_model and self._last and (fault := _wrong_outcome(world, self._last, situation)):
                raise self.syntax.error(state, f"{self._last} cannot have produced this state: {fault}")
            step = self._last = situation.action
            if step and action and by_actions:
                fault = world.task.misfit(step) or (world.refusal(step) if has_model else None)
                if fault:
                    raise self.syntax.error(action, f"{step} cannot be done here: {fault}")
            yield situation


def _wrong_outcome(world: World, step: Step, after: Situation) -> str | None:
    """Does the step, and says how the trace's next state differs from the result."""
    change = world.task.change(world.task.firings(step, world.model))
    adds = {fact for fact in change.adds if fact[1:] not in world.model.facts(fact[0])}
    deletes = {fact for fact in change.deletes if fact[1:] in world.model.facts(fact[0])}
    world.make(change)
    faults = {
        "it adds {}, which is missing": adds.difference(after.adds),
        "it deletes {}, which is still there": deletes.difference(after.deletes),
        "it does not add {}": set(after.adds) - adds,
        "it does not delete {}": set(after.deletes) - deletes,
    }
    return next((text.format(fact_text(min(facts))) for text, facts in faults.items() if facts), None)


def _parse(source: Source, domain: Domain, find: ProblemFinder, checked: bool = True) -> Trace:
    syntax, wanted = Syntax(source), "'(:trajectory ...)'"
    nodes = parse(source)
    if not nodes:
        raise InputError(f"expected {wanted}, found an empty file", source.locate(0))
    whole, written = unwrapped(syntax, nodes, wanted)
    sections = list(standard_sections(syntax, written))
    if sections and isinstance(last := sections[-1], Group) and last.head == ":goal":
        sections.insert(0, sections.pop())  # some tools close with the goal
    reader = _CheckingReader(syntax, domain, sections, find)
    if not (situations := tuple(reader.checked(reader.body, checked))):
        syntax.item(whole, len(whole.items), "a :state")
    return Trace(replace(reader.problem, notices=syntax.notices), situations, source.path)


def _read(file: Path, domain: Domain, shelf: Shelf, problems: Path | None, checked: bool = True) -> Trace:
    folders = problem_folders(file, problems, "traces")
    return _parse(read_source(file), domain, partial(_problem_of, file, shelf, folders), checked)


def _problem_of(file: Path, shelf: Shelf, folders: Sequence[Path], stated: str) -> Problem | None:
    """`p1.trace`, `p1.2.trace` and `p1_traj` belong to `p1.pddl`, the last also to `p1_prob.pddl`."""
    spellings = [file.name, *(_TRACE_WORD.sub(word, file.name) for word in ("prob", "problem"))]
    spellings.append(re.sub(f"[-_](?:{_TRACE_WORD.pattern})", "", file.name, flags=re.IGNORECASE))
    names = [name for spelling in spellings for name in problem_names(spelling)]
    return shelf.find([*names, *([f"{stated}.pddl"] if stated else [])], folders, file)


def _is_trace(file: Path) -> bool:
    """A damaged or empty one counts too, so that reading it reports the damage."""
    if kind := kind_of(text := text_of(file)):
        return kind == "trace"
    return bool(_TRACE_WORD.fullmatch(re.split("[-_.]", file.name)[-1]) or has_trace_steps(text))
