import io
import json
import os
import subprocess
import sys
import time
import urllib.error
import urllib.request

import nbformat
import pytest
from nbformat import v4
from pypdf import PdfReader

VIEW = "application/vnd.jupyter.widget-view+json"


class Server:
    def __init__(self, folder, details):
        self.folder, self.details = folder, details

    def ask(self, path, body=None, token=True):
        request = urllib.request.Request(
            self.details["url"] + path,
            data=body and json.dumps(body).encode(),
            headers={"Authorization": f"token {self.details['token']}"} if token else {},
            method="PUT" if body else "GET",
        )
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
            return reply.read()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """`labcore lab` for a user whose settings name another python3 and another address."""
    home = tmp_path_factory.mktemp("lab")
    (home / "notebooks").mkdir()
    (home / "kernels/python3").mkdir(parents=True)
    other = {"argv": ["elsewhere"], "display_name": "Other", "language": "python"}
    (home / "kernels/python3/kernel.json").write_text(json.dumps(other))
    (home / "jupyter_server_config.json").write_text('{"ServerApp": {"ip": "127.0.0.2"}}')
    settings = ["JUPYTER_PATH", "JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR"]
    command = [sys.executable, "-m", "labcore", "lab", "--no-browser", "--allow-root"]
    command += ["--port", "0", "--LabApp.extension_manager=readonly"]
    environment = os.environ | dict.fromkeys(settings, str(home))
    with subprocess.Popen(command, cwd=home, env=environment) as process:
        try:
            while not list(home.glob("jpserver-*-open.html")):
                assert process.poll() is None
                time.sleep(0.1)
            details = json.loads(next(home.glob("jpserver-*.json")).read_text())
            yield Server(home / "notebooks", details)
        finally:
            process.terminate()


def test_it_serves_the_notebooks_on_loopback_with_a_token(server):
    assert server.details["hostname"] == "127.0.0.1"
    assert server.folder.samefile(server.details["root_dir"])
    with pytest.raises(urllib.error.HTTPError, match="403"):
        server.ask("api/contents", token=False)


def test_python3_is_our_python(server):
    kernels = json.loads(server.ask("api/kernelspecs"))["kernelspecs"]
    assert kernels["python3"]["spec"]["argv"][0] == sys.executable


def test_saving_strips_widget_views(server):
    output = v4.new_output("display_data", {VIEW: {"model_id": "a"}, "text/plain": "slider"})
    notebook = v4.new_notebook(cells=[v4.new_code_cell("", outputs=[output])])
    server.ask("api/contents/saved.ipynb", {"type": "notebook", "content": notebook})
    saved = nbformat.read(server.folder / "saved.ipynb", 4)
    assert saved.cells[0].outputs[0].data == {"text/plain": "slider"}


def test_the_menu_lists_the_exporter_once(server):
    formats = json.loads(server.ask("api/nbconvert"))
    assert [name for name in formats if "lab" in name.lower()] == ["Lab report (PDF)"]


@pytest.mark.parametrize("name", ["Lab%20report%20(PDF)", "labpdf"])
def test_the_menu_exports(server, name):
    notebook = v4.new_notebook(cells=[v4.new_markdown_cell("# From the menu")])
    nbformat.write(notebook, server.folder / "my lab.ipynb")
    pdf = PdfReader(io.BytesIO(server.ask(f"nbconvert/{name}/my%20lab.ipynb?download=true")))
    assert pdf.metadata.title == "From the menu"


@pytest.mark.parametrize("flags", [["--ip", "127.0.0.2"], ["--IdentityProvider.token="]])
def test_it_cannot_be_opened_to_others(desk, flags):
    status, error = desk.labcore("lab", *flags)
    assert status == 1 and "use `jupyter lab`" in error
