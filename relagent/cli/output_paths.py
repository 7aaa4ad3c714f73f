"""The types of parameters that name an output, which refuse one that cannot be written before any work."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import click

from relagent import InputError
from relagent.errors import Location
from relagent.files import check_folder, check_writable, is_stream

_FOLDERS_KEY, _FILES_KEY = "relagent.output-folders", "relagent.output-files"


class OutputFile(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if ctx is not None and not ctx.resilient_parsing and str(value) != "-":
            if str(value).endswith(("/", os.sep)):
                raise InputError("expected a file to write, found a folder", Location(str(value)))
            claim_file(Path(value))
        return super().convert(value, param, ctx)


class OutputFolder(click.Path):
    """Standard output cannot hold a folder, and nobody wants one named `-`."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if str(value) == "-":
            place = f" after {param.opts[0]}" if isinstance(param, click.Option) else ""
            raise click.UsageError(f"expected a folder{place}, found '-'", ctx)
        path = super().convert(value, param, ctx)
        if ctx is not None and not ctx.resilient_parsing:
            check_folder(Path(value))
            real = Path(os.path.realpath(value))
            ctx.meta.setdefault(_FOLDERS_KEY, set()).update((real, *real.parents))
        return path


def claim_file(path: Path) -> None:
    """Refuse a file that cannot be written, or that another output of this call would replace.

    It may lie in a folder that the call is going to make, if that option is eager and so was seen first.
    """
    meta, real = click.get_current_context().meta, Path(os.path.realpath(path))
    folders, files = meta.get(_FOLDERS_KEY, ()), meta.setdefault(_FILES_KEY, set())
    if real in folders:
        raise InputError("expected a file to write, found a folder", Location(str(path)))
    check_writable(path, make_folders=real.parent in folders)
    if real in files and not is_stream(path):
        raise InputError("expected a file for each output, found this one named twice", Location(str(path)))
    files.add(real)
