"""Optional dependencies, and what to tell a user who lacks one."""

from __future__ import annotations

import shlex
import sys
from importlib import import_module
from types import ModuleType

from relagent.errors import InputError


def require(module: str, extra: str) -> ModuleType:
    """Import a module that comes with an extra, or raise `InputError` with the command that installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise missing_extra(module, extra, str(error)) from error


def missing_extra(name: str, extra: str, reason: str) -> InputError:
    # pip takes the extra's list from the installed package, so this needs no checkout.
    command = f'{shlex.quote(sys.executable)} -m pip install "relagent[{extra}]"'
    return InputError(
        f"this needs '{name}' from the extra '{extra}' ({reason}); "
        f'install it with `{command}`, or in a checkout with `pip install ".[{extra}]"`'
    )
