"""Saving a figure. The same figure gives the same bytes."""

from __future__ import annotations

from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from relagent.errors import InputError, Location
from relagent.files import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# For each format, what keeps the date out of the file.
_METADATA: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def picture_format(path: Path) -> str:
    """Raises `InputError` for an unknown ending, which is best found out before the work is done."""
    ending = path.suffix.lower().removeprefix(".")
    if ending not in _METADATA:
        endings = ", ".join(f".{name}" for name in _METADATA)
        raise InputError(f"expected the name of a picture to end in one of {endings}", Location(str(path)))
    return ending


def save_figure(figure: Figure, path: Path) -> None:
    from matplotlib import rc_context

    kind, content = picture_format(path), BytesIO()
    with rc_context({"svg.hashsalt": "relagent", "text.parse_math": False}):
        figure.savefig(content, format=kind, dpi=130, metadata=_METADATA[kind])
    write_atomically(path, content.getvalue())
