"""Drills share a stack. After one fails, the next gets a new stack and not the wreck."""

from contextlib import ExitStack

import pytest

from tests.drills.batch import Batch


class SharedStack:
    def __init__(self, directories):
        self._directories = directories
        self._cleanup = ExitStack()
        self._stack = None

    def get(self, build):
        if self._stack is None:
            self._stack = self._cleanup.enter_context(build(self._directories.mktemp("drill")))
        return self._stack

    def discard(self):
        self._stack = None
        self._cleanup.close()


@pytest.fixture(scope="module")
def shared_stack(tmp_path_factory):
    shared = SharedStack(tmp_path_factory)
    yield shared
    shared.discard()


@pytest.fixture
def stack(request, shared_stack, build_stack):
    failures = request.session.testsfailed
    yield shared_stack.get(build_stack)
    if request.session.testsfailed > failures:
        shared_stack.discard()


@pytest.fixture
def batch(stack):
    return Batch(stack)
