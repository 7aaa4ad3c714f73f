import signal

import pytest

from relagent.budget import Budget, OutOfTimeError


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


def test_an_enforced_limit_ends_work_that_never_looks_at_the_clock():
    with pytest.raises(OutOfTimeError), Budget(-1).enforced():
        for _ in range(10**9):
            pass
    assert signal.getsignal(signal.SIGVTALRM) == signal.SIG_DFL
