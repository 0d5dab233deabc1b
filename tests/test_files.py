"""Writing on other systems' terms, against mocks of what those systems do."""

import errno
import os
import time

import pytest

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import write_text


def failing(function, number, times=None):
    """`function`, failing with this error number the first few times, or always."""
    calls = []

    def call(*arguments, **keywords):
        calls.append(arguments)
        if times is None or len(calls) <= times:
            raise OSError(number, os.strerror(number))
        return function(*arguments, **keywords)

    return call


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    (tmp_path / "notes.txt").write_text("old")
    return tmp_path / "notes.txt"


@pytest.mark.parametrize(
    ("name", "number", "times"),
    [
        ("replace", errno.EACCES, 3),  # a virus scanner holds the file for a moment
        ("fsync", errno.EACCES, 1),
        ("fsync", errno.EINVAL, None),  # a network share that cannot flush
        ("chmod", errno.EPERM, None),  # a memory stick without modes
    ],
)
def test_a_write_gets_past_a_harmless_refusal(path, monkeypatch, name, number, times):
    monkeypatch.setattr(os, name, failing(getattr(os, name), number, times))
    write_text(path, "new")
    assert [each.read_text() for each in path.parent.iterdir()] == ["new"]


@pytest.mark.parametrize(
    ("name", "number", "error"),
    [("replace", errno.EACCES, InputError), ("fsync", errno.EIO, OSError)],
)
def test_a_lasting_refusal_leaves_the_old_file_and_nothing_else(
    path, monkeypatch, name, number, error
):
    monkeypatch.setattr(os, name, failing(getattr(os, name), number))
    with pytest.raises(error, match=os.strerror(number)):
        write_text(path, "new")
    assert [each.read_text() for each in path.parent.iterdir()] == ["old"]
