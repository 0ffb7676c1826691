import importlib
import os
import sys
import textwrap

import pytest

MODEL = """\
import numpy as np
from headrace import *

HEADRACE_API = 1

class Trial(Rotor):
    name = "{name}"

    def compute(self, flow):
        power = thrust = 100 * flow.speed
        {change}
        return Performance(power, thrust)

@hookimpl
def headrace_models():
    return [Trial]
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put a plugin on the path as pip would, for this process and for those that it starts.

    Its model is `name`. `change` is a line in `compute`, and `edit` rewrites the module's source.
    """
    folder, modules = tmp_path / "site-packages", []
    folder.mkdir()
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)

    def add(name="trial", *, package="acme-turbines", change="", edit=lambda source: source):
        modules.append(module := package.replace("-", "_"))
        source = edit(MODEL.format(name=name, change=change))
        (folder / f"{module}.py").write_text(textwrap.dedent(source))
        (info := folder / f"{module}-2.5.dist-info").mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 2.5\n")
        (info / "entry_points.txt").write_text(f"[headrace]\n{name} = {module}\n")
        # The listing of a folder's packages is cached by a time that may not have moved yet.
        os.utime(folder, (len(modules), len(modules)))
        importlib.invalidate_caches()

    yield add
    for module in modules:
        sys.modules.pop(module, None)
