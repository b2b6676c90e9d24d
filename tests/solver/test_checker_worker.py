"""An answer comes back whole, to its own question, or not at all. Without fixtures."""

import io
import operator
import os
import pickle
import sys
import warnings
from unittest.mock import Mock, patch

from checker_support import quiet, refuses

from mdcs_solver import worker


def echo(value, poll=quiet):
    """`poll` is passed last, and so becomes the default that is not needed."""
    return worker.run(dict.get, ({0: value}, 0), poll)


def framed(*messages):
    return b"".join(len(data).to_bytes(8) + data for data in map(pickle.dumps, messages))


def test_each_question_gets_its_own_answer():
    for value in ["a fault"], [], bytes(range(256)) * 999:
        assert echo(value) == value


def test_an_error_is_no_answer():
    assert refuses(TypeError, worker.run, operator.add, (1,), quiet)
    with patch.object(worker, "_idle", []), patch.object(worker, "_start", side_effect=OSError):
        assert refuses(worker.LostError, echo, [])


def answered(replies, poll=quiet):
    process = Mock(stdin=io.BytesIO(), stdout=io.BytesIO(replies))
    with patch.object(worker, "_idle", []), patch.object(worker, "_start", return_value=process):
        try:
            return echo(None, poll)
        finally:
            for each in worker._idle:
                each.end()


def test_a_status_or_a_broken_reply_is_no_answer():
    statuses = []
    assert answered(framed(("status", "busy"), ("result", [1])), statuses.append) == [1]
    assert statuses[-1] == "busy"
    long = bytes(99_999)  # it is read in pieces, the last of which must stop at its end
    assert answered(framed(("status", long), ("result", [1]))) == [1]
    for replies in b"", framed(("status", "")), framed(("result", []))[:-1]:
        assert refuses(worker.LostError, answered, replies)
    assert refuses(pickle.UnpicklingError, answered, (1).to_bytes(8) + b"?")


def test_an_answer_that_was_given_up_goes_to_no_one():
    def impatient(_pid):
        raise TimeoutError

    assert refuses(TimeoutError, worker.run, dict.get, ({0: []}, 0), quiet, impatient)
    assert echo(["a fault"]) == ["a fault"]
    with patch.object(worker, "_idle", [Mock(**{"replies.empty.return_value": False})]):
        assert echo(["another"]) == ["another"]
        for each in worker._idle:
            each.end()


def test_a_process_serves_again_after_short_work_and_is_ended_otherwise():
    used = []

    def process(limit, task=dict.get):
        with patch.object(worker, "_REUSED_WITHIN", limit):
            refuses(TypeError, worker.run, task, ({0: []}, 0), quiet, note)
        return used[-1]

    def note(pid):
        used.extend(e.process for e in [*worker._living] if e.process.pid == pid)

    for limit, task in (0, dict.get), (60, operator.add):
        first = process(60)
        assert process(limit, task) is first
        assert first.returncode is not None
        assert first.stdin.closed


def test_a_fork_cannot_put_its_questions_to_the_same_process():
    """The parent would take the replies for its own."""
    if sys.platform != "win32":
        with patch.object(worker, "_REUSED_WITHIN", 60):
            echo([])
        process = worker._idle[-1].process
        with warnings.catch_warnings(action="ignore"):  # of forking beside threads
            if not (child := os.fork()):
                is_cut_off = process.stdin.closed and process.stdout.closed
                os._exit(bool(worker._idle or worker._living or not is_cut_off))
        assert os.waitpid(child, 0)[1] == 0


def test_what_the_other_process_replies():
    class Narrow(io.BytesIO):
        def write(self, data):
            return super().write(data[:5])

    requests = framed((dict.get, ({0: [1]}, 0)), (operator.add, (1,)), (dict.get, ({0: [2]}, 0)))
    system, replies = (
        Mock(platform=sys.platform, **{"stdin.buffer": io.BytesIO(requests)}),
        Narrow(),
    )
    with patch.multiple(
        worker, sys=system, os=Mock(fdopen=lambda *_, **__: replies), ctypes=Mock()
    ):
        worker.serve()
    replies.seek(0)
    first, (kind, error), last = (worker._read(replies) for _ in range(3))
    assert (first, kind, type(error), last) == (
        ("result", [1]),
        "error",
        TypeError,
        ("result", [2]),
    )
    assert not replies.read()
