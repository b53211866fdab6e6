"""A real Home Assistant, in a Python of its own."""

import json
import os
import shutil
import subprocess
from pathlib import Path

from tests.support.waiting import free_port, wait_until
from tests.system.cache import cached, run

# Home Assistant installs an integration's needs as it loads it, and leaves pycares unpinned for an aiodns that breaks.
REQUIREMENTS = ["homeassistant==2025.4.4", "paho-mqtt==2.1.0", "pycares<4.9"]
EXAMPLES = Path(__file__).parents[2] / "deploy" / "home-assistant" / "automations.yaml"


def _install(folder):
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    python = next(pyenv.glob("versions/3.13*/bin/python"), None) or shutil.which("python3.13")
    assert python, "Home Assistant needs Python 3.13, on the PATH or in pyenv"
    run(python, "-m", "venv", folder)
    run(folder / "bin/pip", "install", *REQUIREMENTS)


class Assistant:
    """Loads the example automations. `log` gathers its warnings and errors over restarts."""

    def __init__(self, folder, broker_port):
        self.log = []
        self._folder = folder
        self._python = cached("home-assistant", REQUIREMENTS, _install) / "bin/python"
        self._broker_port = broker_port
        (folder / "more.yaml").write_text("[]")
        (blueprints := folder / "blueprints" / "automation").mkdir(parents=True)
        shutil.copy(EXAMPLES.with_name("blueprint.yaml"), blueprints / "p300d.yaml")
        (folder / "configuration.yaml").write_text(
            f"http: {{server_host: 127.0.0.1, server_port: {free_port()}}}\n"
            f"automation: !include {EXAMPLES}\n"
            "automation more: !include more.yaml\n"
        )

    def start(self):
        command = [self._python, "-I", Path(__file__).with_name("assistant_host.py"), self._folder, self._broker_port]
        self._process = subprocess.Popen(map(str, command), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self._taken = 0
        self.look()

    def stop(self):
        try:
            self.log += self.look()["log"]
            self._process.communicate(timeout=60)
        finally:
            self._process.kill()

    def look(self, request=None):
        print(json.dumps(request), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def call(self, action, **data):
        self.look({"action": action, "data": data})

    def take_calls(self):
        """Return the service calls that automations have made since this was last called."""
        calls = self.look()["calls"][self._taken :]
        self._taken += len(calls)
        return calls

    def add_automations(self, automations):
        (self._folder / "more.yaml").write_text(json.dumps(automations))
        self.call("automation.reload")

    def entity(self, name):
        return self.look()["states"].get(name, {})

    def wait_state(self, name, state):
        wait_until(lambda: self.entity(name).get("state") == state, 60, lambda: (name, state, self.look()))
        return self.entity(name)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
