import codecs
import errno
import io
import os
import sys
from itertools import chain, repeat

import pytest

from relagent import files
from relagent.errors import InputError, LimitError, Location
from relagent.files import Source, decoded_lines, read_source, write_atomically

TEXT = "; café\r\n(a b)\r\n"


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF8, "latin-1"),
        (b"", "latin-1"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_text_is_decoded_and_encoded_to_the_same_bytes(tmp_path, mark, encoding):
    data = mark + TEXT.encode(encoding)
    (tmp_path / "f").write_bytes(data)
    source = read_source(tmp_path / "f")
    assert source.text == TEXT
    assert source.encode(source.text) == data


def test_text_that_the_encoding_cannot_hold_becomes_utf8():
    assert Source("f", "", "latin-1").encode("λ") == "λ".encode()


def test_dash_is_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"(a)")))
    assert read_source("-") == Source("<stdin>", "(a)")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_locate_counts_any_line_end(line_end):
    source = Source("f", line_end.join(["one", "", "two three", "four"]))
    assert source.locate(source.text.index("three")) == Location("f", 3, 5, "two three")


@pytest.mark.parametrize("data", [b"\x1f\x8b\x08\x00abcdefgh", bytes(64), b"\xff\xfe(\x00a", b"PK\x03\x04"])
def test_binary_data_is_refused(tmp_path, data):
    (tmp_path / "f").write_bytes(data)
    with pytest.raises(InputError, match="binary"):
        read_source(tmp_path / "f")


def test_a_missing_file_suggests_its_neighbour_and_a_folder_is_named(tmp_path):
    (tmp_path / "domain.pddl").touch()
    with pytest.raises(InputError, match=r"no such file; did you mean 'domain\.pddl'"):
        read_source(tmp_path / "domian.pddl")
    with pytest.raises(InputError, match="found a folder"):
        read_source(tmp_path)


def test_a_file_past_the_limit_is_refused(tmp_path):
    with open(tmp_path / "f", "wb") as file:
        file.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(LimitError, match="64 MiB"):
        read_source(tmp_path / "f")


def test_writing_keeps_the_mode_and_follows_a_link(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_atomically(link, "new\r\n")
    assert link.is_symlink()
    assert target.read_bytes() == b"new\r\n"
    assert target.stat().st_mode & 0o777 == 0o640
    assert sorted(os.listdir(tmp_path)) == ["link", "target"]


@pytest.mark.parametrize(
    ("failure", "seen"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, failure, seen):
    def fail(descriptor):
        raise failure

    (tmp_path / "f").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(seen):
        write_atomically(tmp_path / "f", "new")
    assert (tmp_path / "f").read_text() == "old"
    assert os.listdir(tmp_path) == ["f"]


def test_writing_into_a_missing_folder_or_onto_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="there is no folder"):
        write_atomically(tmp_path / "nowhere" / "f", "text")
    with pytest.raises(InputError, match="directory"):
        write_atomically(tmp_path, "text")


def test_a_pipe_is_written_to_and_not_replaced():
    reading, writing = os.pipe()
    write_atomically(f"/dev/fd/{writing}", b"text")
    os.close(writing)
    with open(reading, "rb") as pipe:
        assert pipe.read() == b"text"


def one_by_one(data):
    return (data[at : at + 1] for at in range(len(data)))


@pytest.mark.parametrize("cut", [one_by_one, lambda data: [data]])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-be", "utf-32"])
def test_a_stream_is_decoded_like_a_file_wherever_it_is_cut(encoding, cut):
    lines = decoded_lines(cut((TEXT + "end").encode(encoding)), "s")
    assert list(lines) == ["; café\r\n", "(a b)\r\n", "end"]


def test_a_line_of_a_stream_does_not_wait_for_the_next():
    chunks = iter([line.encode("utf-16-le") for line in ("one\n", "two\n")])
    assert next(decoded_lines(chunks, "s")) == "one\n"
    assert len(list(chunks)) == 1


def test_an_endless_line_and_damaged_text_are_refused_with_their_line():
    with pytest.raises(LimitError, match=r"s:2:1: .* 64 MiB"):
        list(decoded_lines(chain([b"one\n"], repeat(b"x" * 2**20)), "s"))
    with pytest.raises(InputError, match="s:2:1: expected UTF-16-LE text"):
        list(decoded_lines(["one\n".encode("utf-16"), b"x"], "s"))
