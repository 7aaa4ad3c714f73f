"""Learn readable first-order rules and agent programs from plans, traces and experience.

The public names are those of `relagent.api`. A type checker sees them as plain imports. At run time each is
imported when first used, so that the command line starts quickly.
"""

from functools import cache
from typing import TYPE_CHECKING


@cache
def _homes() -> dict[str, str]:
    """The module of each public name, from the text of `api.py`: running it would import every learner."""
    import ast
    from pathlib import Path

    lines = ast.parse(Path(__file__).with_name("api.py").read_bytes()).body
    imports = [line for line in lines if isinstance(line, ast.ImportFrom)]
    return {alias.name: str(line.module) for line in imports for alias in line.names}


if TYPE_CHECKING:
    from relagent.api import *  # noqa: F403
else:  # hidden from type checkers, for which `__getattr__` would make any misspelt name valid

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name == "__all__":
            return sorted(_homes())
        if name not in _homes():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_homes()[name]), name)

    def __dir__() -> list[str]:
        return sorted(_homes())
