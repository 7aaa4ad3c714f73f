from relagent.ilp.beam import beam_search, distinct


def longer(word):
    return [word + letter for letter in "ab" if len(word) < 3]


def test_only_the_selected_nodes_are_refined_until_none_can_be():
    levels = beam_search([""], longer, lambda level: level[-1:], depth=9)
    assert list(levels) == [["a", "b"], ["ba", "bb"], ["bba", "bbb"]]
    assert list(beam_search([""], longer, list, depth=1)) == [["a", "b"]]


def test_the_first_of_equal_nodes_stays():
    assert distinct(["a", "bb", "c"], len) == ["a", "bb"]
