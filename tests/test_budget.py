from relagent.budget import Budget


def test_an_allowance_ends_its_own_block_and_no_other():
    outer, inner, reached = Budget(), Budget(), []
    with outer.allowance(5):
        with inner.allowance(100):
            for _ in range(10):
                outer.spend(2)
        reached.append("after the inner block")
    assert (outer.work, reached) == (4, [])
    outer.spend(50)
    assert outer.work == 54
