import os
import shutil

import pytest


def require_program(*names):
    """The path of the first of these programs on PATH. Without one: skip, or in CI fail."""
    for name in names:
        if path := shutil.which(name):
            return path
    return missing(names[0])


def missing(name):
    """Skip the test that needs this, or in CI fail it."""
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    return give_up(f"{name} is not installed")
