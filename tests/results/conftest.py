import os
from contextlib import contextmanager
from pathlib import Path

import pytest


@pytest.fixture
def before_each_step():
    @contextmanager
    def calling(action):
        """Call the action before each file operation, except for its own operations."""
        is_acting = False

        def preceded(function):
            def step(*arguments, **keywords):
                nonlocal is_acting
                if not is_acting:
                    is_acting = True
                    action()
                    is_acting = False
                return function(*arguments, **keywords)

            return step

        with pytest.MonkeyPatch.context() as patch:
            for name in ("open", "touch", "replace", "rename", "unlink"):
                patch.setattr(Path, name, preceded(getattr(Path, name)))
            patch.setattr(os, "listdir", preceded(os.listdir))
            yield

    return calling
