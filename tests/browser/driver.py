"""Start `labcore lab` on loopback and work it through Chromium. The benchmarks use this too."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
PATIENCE = 120  # seconds

_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


def wait_for(condition: Callable[[], Any]) -> Any:
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still false after {PATIENCE} s: {condition}")
        time.sleep(0.1)
    return result


@dataclass
class Lab:
    page: Any
    url: str
    token: str

    def open(self, notebook: str) -> None:
        self.page.goto(f"{self.url}lab/tree/{notebook}?reset&token={self.token}")
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        self.page.wait_for_function(f"{kernel}?.status === 'idle'")

    def command(self, name: str) -> None:
        """Run a JupyterLab command to its end."""
        self.page.evaluate("async name => { await window.jupyterapp.commands.execute(name) }", name)

    def run_all(self) -> None:
        self.command("notebook:run-all-cells")
        expect(self.page.locator(".widget-slider").last).to_be_attached()

    def handle(self, label: str) -> Any:
        """The knob of the first slider whose label starts with `label`."""
        row = f".widget-hbox:has(> .widget-label:text-matches('^{label}'))"
        return self.page.locator(f"{row} .noUi-handle").first


@contextmanager
def lab_in_browser(folder: Path) -> Iterator[Lab]:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        home = Path(scratch)
        for name, settings in _SETTINGS.items():
            file = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
            file.parent.mkdir(parents=True)
            file.write_text(json.dumps(settings))
        private = {
            "JUPYTER_CONFIG_DIR": home / "config",
            "JUPYTER_DATA_DIR": home / "data",
            "JUPYTER_RUNTIME_DIR": home / "runtime",
            "JUPYTERLAB_SETTINGS_DIR": home / "settings",
        }
        flags = ["--no-browser", "--allow-root", "--expose-app-in-browser", "--log-level=ERROR"]
        server = subprocess.Popen(
            [sys.executable, "-m", "labcore", "lab", *flags, "--LabApp.extension_manager=readonly"],
            cwd=folder,
            env=os.environ | {name: str(path) for name, path in private.items()},
        )
        try:
            found = wait_for(
                lambda: "".join(map(Path.read_text, home.glob("runtime/jpserver*.json")))
            )
            info = json.loads(found)
            browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])
            page = browser.new_page(viewport={"width": 1280, "height": 1000})
            page.set_default_timeout(PATIENCE * 1000)
            expect.set_options(timeout=PATIENCE * 1000)
            yield Lab(page, info["url"], info["token"])
            browser.close()
        finally:
            server.terminate()
            server.wait()
