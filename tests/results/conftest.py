import os
from contextlib import contextmanager
from pathlib import Path

import pytest


@pytest.fixture
def before_each_step():
    @contextmanager
    def calling(action):
        """Before each look at the disk and each change to it, but for the action's own."""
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
