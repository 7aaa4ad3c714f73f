import pytest

from relagent.errors import InputError, LimitError
from relagent.files import Source
from relagent.pddl.sexpr import MAX_DEPTH, Word, parse


def shape(node):
    return node.text if isinstance(node, Word) else [shape(item) for item in node.items]


def test_lists_words_and_comments():
    nodes = parse(Source("f", "(A (b?c)(d) ; (not this\r e ()) F"))
    assert list(map(shape, nodes)) == [["a", ["b", "?c"], ["d"], "e", []], "f"]


def test_every_node_knows_its_stretch_of_text():
    text = "(İ  (b   C) ; é\n (d (e)))"
    (outer,) = parse(Source("f", text))
    assert [text[item.start : item.end] for item in outer.items] == ["İ", "(b   C)", "(d (e))"]
    assert [text[item.start : item.end] for item in outer.items[1].items] == ["b", "C"]


def test_words_are_the_same_by_the_fast_way_and_the_slow():
    flat, commented, nested = parse(Source("f", "(P?x b) (P?x ;\n b) (p (b))"))
    assert flat.words() == commented.words() == ("p", "?x", "b")
    assert nested.words() is None


@pytest.mark.parametrize(("text", "place"), [("(a\n (b (c)", "f:2:2"), ("(a)\n )", "f:2:2")])
def test_unbalanced_parentheses_are_located(text, place):
    with pytest.raises(InputError, match=place):
        parse(Source("f", text))


def test_nesting_is_read_up_to_the_limit_and_no_further():
    assert len(parse(Source("f", "(" * MAX_DEPTH + ")" * MAX_DEPTH))) == 1
    for depth in (MAX_DEPTH + 1, 1_000_000):
        with pytest.raises(LimitError, match=f"f:1:{MAX_DEPTH + 1}:"):
            parse(Source("f", "(" * depth + ")" * depth))
