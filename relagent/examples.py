"""The bundled examples: finding them, and copying one to a folder of the user's.

The example NAME is the folders `domains/NAME`, `problems/NAME`, and `plans/NAME` or `traces/NAME`. The
comment on the first line of its `domain.pddl` describes it.
"""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from relagent.errors import InputError, Location, suggestion
from relagent.files import make_folder, write_atomically

_CONFIG_HEADER = """\
# The arguments that a command takes when a call leaves them out.
# A relative path starts at the folder of this file.
"""
_CONFIG_PATHS = {
    "domain": "domain.pddl",
    "problems": "problems",
    "plans": "plans",
    "invalid": "plans/invalid",
    "reference": "reference.pddl",
    "traces": "traces",
}


@dataclass(frozen=True, slots=True)
class Example:
    name: str
    description: str
    domain: Path
    problems: Path
    plans: Path  # only one of these two folders exists
    traces: Path


def list_examples() -> list[Example]:
    """All bundled examples, by name."""
    root = _bundle_root()
    examples = []
    for domain in sorted(root.glob("domains/*/domain.pddl")):
        name = domain.parent.name
        description = domain.read_text(encoding="utf-8").partition("\n")[0].lstrip("; ")
        problems, plans, traces = (root / kind / name for kind in ("problems", "plans", "traces"))
        examples.append(Example(name, description, domain, problems, plans, traces))
    return examples


def find_example(name: str) -> Example:
    examples = {example.name: example for example in list_examples()}
    if name not in examples:
        message = f"expected one of the examples {', '.join(examples)}, found '{name}'"
        raise InputError(message + suggestion(name, examples))
    return examples[name]


def copy_example(name: str, folder: str | Path) -> list[Path]:
    """Copy an example into `folder`, with a `relagent.yaml` for it, and return the files written.

    A file that is already there is never replaced: if it equals ours it is passed over, and if it differs
    nothing at all is written.
    """
    contents = {Path(folder) / path: data for path, data in _contents(find_example(name)).items()}
    for path, data in contents.items():
        obstacle = _obstacle(path, data)
        if obstacle is not None:
            message = "is in the way, so nothing was copied; move it or choose another folder"
            raise InputError(message, Location(str(obstacle)))
    missing = [path for path in contents if not path.exists()]
    for path in missing:
        make_folder(path.parent)
        write_atomically(path, contents[path])
    return missing


def _bundle_root() -> Path:
    """A wheel carries the examples inside the package; a checkout keeps them beside it."""
    package = Path(__file__).resolve().parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parent


def _contents(example: Example) -> dict[Path, bytes]:
    """The files of a copy, by their path within it."""
    folders = {
        Path(): example.domain.parent,
        Path("problems"): example.problems,
        Path("plans"): example.plans,
        Path("traces"): example.traces,
    }
    contents = {
        target / path.relative_to(source): path.read_bytes()
        for target, source in folders.items()
        for path in sorted(source.rglob("*"))
        if path.is_file()
    }
    present = {*contents, *(path.parent for path in contents)}
    settings = "".join(f"{key}: {path}\n" for key, path in _CONFIG_PATHS.items() if Path(path) in present)
    return contents | {Path("relagent.yaml"): (_CONFIG_HEADER + settings).encode()}


def _obstacle(path: Path, data: bytes) -> Path | None:
    """What would have to be destroyed for `path` to hold `data`."""
    if os.path.lexists(path):
        return None if path.is_file() and path.read_bytes() == data else path
    return next((above for above in path.parents if os.path.lexists(above) and not above.is_dir()), None)
