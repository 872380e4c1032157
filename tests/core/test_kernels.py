import threading
from functools import partial

import numba
import pytest

from cavitas.engine.numeric.compiling.compilers import compilers
from cavitas.engine.numeric.kernels import in_blocks, side_by_side


def test_tasks_side_by_side_keep_their_order_and_errors_and_may_use_blocks():
    def task(number):
        if number == 7:
            raise ValueError(number)
        return sum(in_blocks(lambda a, b: number * sum(range(a, b)), 1000, 10))

    for number, outcome in enumerate(side_by_side(partial(task, n) for n in range(20))):
        if number == 7:
            with pytest.raises(ValueError, match="7"):
                outcome()
        else:
            assert outcome() == number * 499_500
    assert number == 19


def test_blocks_keep_out_of_the_pool_while_its_threads_may_be_waiting_for_a_kernel(monkeypatch):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 2)

    def threads(progress):
        monkeypatch.setattr(compilers(), "progress", lambda: progress)
        return set(in_blocks(lambda *_: threading.current_thread(), 1000, 10))

    assert threads(0.5) == {threading.current_thread()}
    assert threading.current_thread() not in threads(None)
