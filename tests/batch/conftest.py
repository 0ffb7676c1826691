"""A project folder with a plugin that misbehaves on request, and a quick way to run in it."""

import json
import multiprocessing
import multiprocessing.forkserver
import os
import signal
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

from headrace.batch.pool import ONE_THREAD

PLUGIN = '''
import os, signal, subprocess, sys, time
from pathlib import Path
from headrace import Reader, Rotor, hookimpl

HEADRACE_API = 1
COEFFICIENT = 0.25
print("noise at import")

class Moody(Rotor):
    """A rotor that does as it is told."""
    name = "moody"
    does: str = "work"
    """What it does."""

    def compute(self, flow):
        os.write(1, b"noise on the descriptor\\n")
        if self.does == "hang":
            helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
            Path("pids.part").write_text(f"{os.getpid()} {helper.pid}")
            Path("pids.part").rename("pids")
            time.sleep(60)
        if self.does == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.does == "exit":
            os._exit(0)
        if self.does == "raise":
            raise ValueError("out of sorts")
        if self.does == "edit" and "2.0" in (text := Path("sites/flow.csv").read_text()):
            Path("sites/flow.csv").write_text(text.replace("2.0", "3.0"))
        if self.does == "wander":
            os.chdir("packages")
        if self.does == "unlock":
            flow.speed.base.setflags(write=True)
            flow.speed.base[...] *= 2
        return self.from_coefficients(flow, COEFFICIENT, 0.8)

def section(context):
    if context.name == "clumsy":
        os.chdir("packages")
        raise KeyError("no such figure")
    return []

class Nosy(Reader):
    name = "nosy"

    def recognises(self, request):
        if "lure" in request.path:
            os.chdir("packages")
            raise IndexError("no such line")
        return False

    def read(self, request):
        raise NotImplementedError

@hookimpl
def headrace_readers():
    return [Nosy()]

@hookimpl
def headrace_sections():
    return [section]

@hookimpl
def headrace_models():
    return [Moody]
'''
_SERVER = multiprocessing.get_context("forkserver")
_COMMAND = """
import os, sys
os.setpgid(0, 0)
os.chdir(folder)
os.environ.clear()
os.environ.update(environment)
sys.path.insert(0, os.path.join(folder, "packages"))
for number, name in ((1, "stdout"), (2, "stderr")):
    os.dup2(os.open(f"{log}.{name}", os.O_WRONLY | os.O_CREAT), number)
exec(prelude, {})
from headrace.cli import app
app(arguments, prog_name="headrace")
"""


@dataclass
class Running:
    process: multiprocessing.Process
    log: Path

    def wait(self):
        self.process.join(60)
        assert self.process.exitcode is not None, "the command did not end"
        self.status = self.process.exitcode
        self.stdout = self.log.with_suffix(".stdout").read_text()
        self.stderr = self.log.with_suffix(".stderr").read_text()
        return self

    def kill(self):
        os.kill(self.process.pid, signal.SIGKILL)
        return self.wait()


class Project:
    def __init__(self, folder):
        self.folder, self.out, self.started = folder, folder / "out", []
        about = "packages/moody-1.0.dist-info"
        self.write("packages/moody.py", PLUGIN)
        self.write(f"{about}/METADATA", "Metadata-Version: 2.1\nName: moody\nVersion: 1.0\n")
        self.write(f"{about}/entry_points.txt", "[headrace]\nmoody = moody\n")
        (folder / "logs").mkdir()

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)
        return name

    def edit(self, name, old, new):
        text = (self.folder / name).read_text()
        assert old in text
        self.write(name, text.replace(old, new))

    def site(self, name, velocity="1 m/s", does="work", more=""):
        turbine = f"{{model: moody, diameter: 2 m, does: {does}}}"
        return self.write(name, f"kind: river\nvelocity: {velocity}\nturbines: [{turbine}]\n{more}")

    def recorded_site(self, name, **keys):
        rows = "".join(f"2020-01-0{day},2.0\n" for day in range(1, 6))
        self.write("sites/flow.csv", f"time,speed (m/s)\n{rows}")
        return self.site(name, "{file: flow.csv, unit: m/s}", **keys)

    def start(self, *arguments, report=False, prelude="", **variables):
        log = self.folder / "logs" / str(len(self.started))
        names = {
            "folder": str(self.folder),
            "environment": os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | variables,
            "log": str(log),
            "prelude": prelude,
            "arguments": ["run", *map(str, arguments), *(() if report else ["--no-report"])],
        }
        process = _SERVER.Process(target=exec, args=(_COMMAND, names))
        process.start()
        self.started.append(process)
        return Running(process, log)

    def run(self, *arguments, status=0, **keys):
        done = self.start(*arguments, **keys).wait()
        assert done.status == status, done.stderr
        return done

    def summary(self, folder):
        return json.loads((self.out / folder / "summary.json").read_text())

    def history(self, folder):
        lines = (self.out / folder / "history.jsonl").read_text().splitlines()
        return [json.loads(line) for line in lines]

    def causes(self, folder):
        return self.history(folder)[-1]["changes"]["causes"]

    def files(self, folder):
        return {path.name: path.read_bytes() for path in (self.out / folder).iterdir()}

    def index(self):
        return (self.out / "index.html").read_text()

    def hung_processes(self):
        """The worker of a site that hangs, and the process that it started."""
        self.until((self.folder / "pids").exists)
        return [int(word) for word in (self.folder / "pids").read_text().split()]

    def until(self, condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline, "it never came about"
            time.sleep(0.02)

    def until_ended(self, pid):
        def ended():
            try:
                return ") Z " in Path(f"/proc/{pid}/stat").read_text()
            except OSError:
                return True

        self.until(ended)


@pytest.fixture(scope="session")
def warm_server():
    """Most of a small run is imports, so commands are forked from a server that has done them."""
    if sys.platform != "linux":
        pytest.skip("these tests read /proc")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=os.pathsep)
        for name in ONE_THREAD:
            patch.setenv(name, "1")
        _SERVER.set_forkserver_preload(["warm_server"])
        multiprocessing.forkserver.ensure_running()


@pytest.fixture
def project(tmp_path, warm_server):
    made = Project(tmp_path / "project")
    yield made
    for process in made.started:
        process.kill()
        process.join()
