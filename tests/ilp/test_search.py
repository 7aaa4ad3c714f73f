from relagent.ilp.beam import beam_search, distinct
from relagent.ilp.covering import sequential_covering, without_redundant


def longer(word):
    return [word + letter for letter in "ab" if len(word) < 3]


def test_only_the_selected_nodes_are_refined_until_none_can_be():
    levels = beam_search([""], longer, lambda level: level[-1:], depth=9)
    assert list(levels) == [["a", "b"], ["ba", "bb"], ["bba", "bbb"]]
    assert list(beam_search([""], longer, list, depth=1)) == [["a", "b"]]


def test_the_first_of_equal_nodes_stays():
    assert distinct(["a", "bb", "c"], len) == ["a", "bb"]


def test_each_rule_is_learned_from_what_the_earlier_ones_leave():
    def multiples(_, left):
        return (min(left), {number for number in left if number % min(left)}) if left else None

    assert sequential_covering(set(range(2, 11)), multiples, most_rules=9) == [2, 3, 5, 7]
    assert sequential_covering(set(range(2, 11)), multiples, most_rules=2) == [2, 3]


def test_a_rule_goes_only_if_those_that_remain_cover_for_it():
    def missed(rules):
        return len(set("abc") - set("".join(rules)))

    rules = {"a", "ab", "bc"}
    assert without_redundant(rules, sorted(rules), lambda own, rule: own - {rule}, missed) == {"ab", "bc"}
    assert without_redundant(rules, sorted(rules), lambda own, rule: None, missed) == rules
