from pathlib import Path

import pytest

from relagent.config import CONFIG_KEYS, MAX_YAML_CHARACTERS, read_config
from relagent.errors import InputError, LimitError


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
        return read_config(tmp_path / "c.yaml")

    return read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_paths_start_at_the_folder_of_the_file(read, tmp_path, encoding):
    paths = read("domain: café.pddl\r\nplans: /data/plans\r\nproblems: ~/tasks\r\n", encoding)
    assert paths == {
        "domain": tmp_path / "café.pddl",
        "plans": Path("/data/plans"),
        "problems": Path.home() / "tasks",
    }


def test_a_file_of_comments_sets_nothing(read):
    assert read("# to do\n") == {}


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("domain: d\nplnas: p\n", 2, "found 'plnas'; did you mean 'plans'?"),
        ("domain: d\n\ndomain: e\n", 3, "found 'domain' again"),
        ("domain: d\nplans: [a, b]\n", 2, "expected a path, found a list"),
        ("plans:\n", 1, "expected a path, found nothing"),
        ("plans: 12\n", 1, "expected a path, found 12"),
        ("- domain\n", 1, "expected 'key: value' lines, found a list"),
        ("domain: d\n\tplans: p\n", 2, "not valid YAML"),
        ("domain: !!python/name:os.getcwd\n", 1, "not valid YAML"),
        ("domain: 2024-13-01\n", 0, "not valid YAML"),
    ],
)
def test_a_mistake_is_located(read, text, line, words):
    with pytest.raises(InputError) as raised:
        read(text)
    assert raised.value.location.line == line
    assert words in raised.value.message


@pytest.mark.parametrize("text", ["#" * (MAX_YAML_CHARACTERS + 1), "- " * 2000], ids=["long", "deep"])
def test_input_past_a_limit_is_refused(read, text):
    with pytest.raises(LimitError):
        read(text)


def test_the_checkout_config_names_what_exists(checkout):
    paths = read_config(checkout / "configs" / "relagent.yaml")
    assert {key for key, path in paths.items() if path.exists()} == set(CONFIG_KEYS) - {"traces"}
