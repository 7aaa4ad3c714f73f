"""Reading text as people save it, and writing files so that a kill never damages one."""

from __future__ import annotations

import codecs
import errno
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from hashlib import sha256
from itertools import chain
from pathlib import Path

from relagent.errors import InputError, LimitError, Location, suggestion

MAX_FILE_BYTES = 64 * 2**20

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE = 4096  # how much of a file's start tells its kind
_CONTROL_CHARACTER = re.compile("[\x01-\x06\x0e-\x19]")
_UP_TO_LINE_END = re.compile("[^\n]*\n|[^\n]+")
_REST_OF_LINE = re.compile("[^\r\n]*")


@dataclass(frozen=True, slots=True)
class Source:
    """The text of a file, with what it takes to write the very same bytes again."""

    path: str
    text: str  # line ends as they were
    encoding: str = "utf-8"
    byte_order_mark: bytes = b""

    def encode(self, text: str) -> bytes:
        """`text` saved the way this file was, or as UTF-8 if that encoding lacks one of its characters."""
        try:
            return self.byte_order_mark + text.encode(self.encoding)
        except UnicodeEncodeError:
            return text.encode()

    def locate(self, offset: int) -> Location:
        before = self.text[:offset]
        line = before.count("\n") + before.count("\r") - before.count("\r\n") + 1
        start = max(before.rfind("\n"), before.rfind("\r")) + 1
        rest = _REST_OF_LINE.match(self.text, start)
        return Location(self.path, line, len(before) - start + 1, rest[0] if rest else "")


def as_source(text: str | Source) -> Source:
    return text if isinstance(text, Source) else Source("<text>", text.removeprefix("\ufeff"))


def read_source(path: str | Path) -> Source:
    """The text of a file, or of standard input for `-`."""
    name = "<stdin>" if str(path) == "-" else str(path)
    try:
        data = _read_bytes(path)
    except FileNotFoundError:
        raise InputError(f"no such file{_similar_file(Path(path))}", Location(name)) from None
    except IsADirectoryError:
        raise InputError("expected a file, found a folder", Location(name)) from None
    except OSError as error:
        raise InputError(f"cannot read the file: {reason_for(error)}", Location(name)) from None
    if len(data) > MAX_FILE_BYTES:
        raise LimitError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB", Location(name))
    source = _decode(name, data)
    if "\0" in source.text or _CONTROL_CHARACTER.search(source.text, 0, _SAMPLE):
        raise InputError("expected a text file, found binary data", Location(name))
    return source


def _read_bytes(path: str | Path) -> bytes:
    # Pipes have no size to ask for, so one byte more than the limit is what shows an excess.
    if str(path) != "-":
        with open(path, "rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    if sys.stdin is None:
        raise OSError(errno.EBADF, "standard input is closed")
    return sys.stdin.buffer.read(MAX_FILE_BYTES + 1)


def _similar_file(path: Path) -> str:
    try:
        return suggestion(path.name, os.listdir(path.parent))
    except OSError:
        return ""


def reason_for(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def _decode(name: str, data: bytes) -> Source:
    mark, encoding = _encoding_of(data)
    data = data[len(mark) :]
    try:
        return Source(name, data.decode(encoding), encoding, mark)
    except UnicodeDecodeError as error:
        if encoding == "utf-8":
            return Source(name, data.decode("latin-1"), "latin-1", mark)
        message = f"expected {encoding.upper()} text, found damaged or binary data at byte {error.start}"
        raise InputError(message, Location(name)) from None


def decoded_lines(chunks: Iterable[bytes], name: str) -> Iterator[str]:
    """The lines of a stream, each as soon as it is whole. UTF-8 or Latin-1 is decided for each line."""
    chunks, start = iter(chunks), b""
    while len(start) < len(codecs.BOM_UTF32) and (chunk := next(chunks, b"")):
        start += chunk
    mark, encoding = _encoding_of(start)
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    parts: list[str] = []
    number, size = 1, 0
    try:
        for text in codecs.iterdecode(chain([start[len(mark) :]], chunks), encoding, errors):
            for part in _UP_TO_LINE_END.findall(text):
                parts.append(part)
                if (size := size + len(part)) > MAX_FILE_BYTES:
                    message = f"the line is longer than the limit of {MAX_FILE_BYTES >> 20} MiB"
                    raise LimitError(message, Location(name, number, 1))
                if part.endswith("\n"):
                    yield _as_typed("".join(parts))
                    parts, number, size = [], number + 1, 0
    except UnicodeDecodeError:
        message = f"expected {encoding.upper()} text, found damaged or binary data"
        raise InputError(message, Location(name, number, 1)) from None
    if parts:
        yield _as_typed("".join(parts))


def _as_typed(line: str) -> str:
    """A line with bytes that were no UTF-8 is Latin-1. A mark may open each of several joined files."""
    try:
        line.encode()
    except UnicodeEncodeError:
        return line.encode(errors="surrogateescape").decode("latin-1")
    return line.removeprefix("\ufeff")


def _encoding_of(data: bytes) -> tuple[bytes, str]:
    """The byte order mark, if there is one, and the encoding."""
    mark = next((mark for mark in _BYTE_ORDER_MARKS if data.startswith(mark)), b"")
    if mark:
        return mark, _BYTE_ORDER_MARKS[mark]
    # Text that is mostly ASCII has, in UTF-16, a zero in every second byte.
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4:
        return b"", "utf-16-le" if odd > even else "utf-16-be"
    return b"", "utf-8"


def text_digest(text: str) -> str:
    """Blind to line ends and indentation."""
    return sha256(" ".join(text.split()).encode()).hexdigest()[:16]


def file_name(name: str) -> str:
    """A task's name, without what a path would read as more than text."""
    return "".join(letter if letter.isalnum() or letter in "-_" else "-" for letter in name)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder: {reason_for(error)}", Location(str(folder))) from None


def write_atomically(path: str | Path, data: bytes | str) -> None:
    """Leave at `path` either what was there or all of `data`. Text is written as UTF-8."""
    content = data.encode() if isinstance(data, str) else data
    with _writing(path):
        if is_stream(path):
            with open(path, "ab") as stream:
                stream.write(content)
            return
        target = Path(os.path.realpath(path))
        with _temporary_for(target) as temporary:
            with open(temporary, "xb") as file:
                if target.exists():
                    os.chmod(temporary, stat.S_IMODE(target.stat().st_mode))
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, target)


def check_writable(path: str | Path, make_folders: bool = False) -> None:
    """Raise now what `write_atomically` would raise after the work. Nothing is changed or left behind."""
    if os.path.isdir(path):
        raise InputError("expected a file to write, found a folder", Location(str(path)))
    with _writing(path):
        target = Path(os.path.realpath(path))
        if make_folders and not target.parent.exists():
            _try_making(target)
        elif not is_stream(path):
            with _temporary_for(target) as temporary:
                temporary.touch(exist_ok=False)
        elif not stat.S_ISFIFO(os.stat(path).st_mode):  # the reader of a pipe would take this for its end
            with open(path, "ab", buffering=0) as stream:
                stream.write(b"")
        elif not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))


def check_folder(folder: Path) -> None:
    """Raise unless the folder is there or can be made, and takes files. Nothing is left behind."""
    if os.path.lexists(folder) and not os.path.isdir(folder):
        raise InputError("expected a folder to write to, found a file", Location(str(folder)))
    try:
        _try_making(Path(os.path.realpath(folder)))
    except OSError as error:
        verb = "write to" if os.path.isdir(folder) else "make"
        raise InputError(f"cannot {verb} the folder: {reason_for(error)}", Location(str(folder))) from None


def _try_making(path: Path) -> None:
    """Under a temporary name, since another run may be about to use the same folders."""
    from tempfile import TemporaryDirectory

    there = next(above for above in (path, *path.parents) if os.path.lexists(above))
    with TemporaryDirectory(prefix=".", dir=there) as trial:
        Path(trial, path.relative_to(there)).mkdir(parents=True, exist_ok=True)


@contextmanager
def _writing(path: str | Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise  # the reader has left, which is no fault of the input
    except FileNotFoundError:
        message = f"cannot write the file: there is no folder '{Path(path).parent}'"
        raise InputError(message, Location(str(path))) from None
    except OSError as error:
        raise InputError(f"cannot write the file: {reason_for(error)}", Location(str(path))) from None


def is_stream(path: str | Path) -> bool:
    """Whether a rename would take the place of a device or pipe, or cut off an open descriptor."""
    if os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")):
        return True
    try:
        return not stat.S_ISREG(os.stat(path).st_mode)
    except FileNotFoundError:
        return False


@contextmanager
def _temporary_for(target: Path) -> Iterator[Path]:
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    temporary = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink()
