"""Drive a private JupyterLab in headless Chromium, for tests, benchmarks and the animation."""

import contextlib
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

import nbformat
from playwright.sync_api import Locator, Page, sync_playwright

PATIENCE = 300  # seconds; only a failure waits this long
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # Render cells that are out of view.
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "docmanager-extension/plugin": {"autosave": False},
}
OPEN = """async path => {
    let panel = jupyterapp.shell.currentWidget;
    if (panel?.context?.path !== path)
        panel = await jupyterapp.commands.execute("docmanager:open", {path});
    await panel.context.ready;
    await panel.sessionContext.ready;
    await panel.sessionContext.session.kernel.info;
    jupyterapp.shell.activateById(panel.id);
    while (jupyterapp.shell.currentWidget !== panel) await new Promise(requestAnimationFrame);
    window.panel = panel;
}"""
RUN_ALL = """async () => {
    panel.ran = false;
    await jupyterapp.commands.execute("notebook:clear-all-cell-outputs");
    jupyterapp.commands.execute("notebook:run-all-cells").finally(() => panel.ran = true);
}"""
OUTPUTS = "panel.model.toJSON().cells.flatMap(cell => cell.outputs ?? [])"
CLOSE = """async () => {
    const closing = window.panel;
    window.panel = null;
    await closing?.sessionContext.shutdown();
    closing?.dispose();
}"""


def find_chromium() -> str | None:
    """Return the path of an installed Chromium or Chrome, if there is one."""
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


class JupyterLab:
    """A JupyterLab page, and the temporary folder that its server shows."""

    def __init__(self, page: Page, folder: Path) -> None:
        self.page, self.folder = page, folder

    def write(self, name: str, *cells: str, heading: str = "") -> str:
        """Make a notebook of code cells, and return its name."""
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
        if heading:
            notebook.cells.insert(0, nbformat.v4.new_markdown_cell(heading))
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.folder / name)
        return name

    @contextlib.contextmanager
    def opened(self, name: str) -> Iterator[Locator]:
        """Open a notebook and yield its element. Then shut its kernel down."""
        try:
            self.page.evaluate(OPEN, name)
            yield self.page.locator(".jp-NotebookPanel")
        finally:
            self.page.evaluate(CLOSE)

    @contextlib.contextmanager
    def running(self, name: str) -> Iterator[Locator]:
        """Like `opened`, and run all the notebook's cells first."""
        with self.opened(name) as notebook:
            run_all(self.page)
            yield notebook

    @contextlib.contextmanager
    def notebook_7(self, name: str) -> Iterator["JupyterLab"]:
        """Open another tab, in which the same server shows a notebook in Notebook 7."""
        with self.page.context.new_page() as page:
            page.goto(urljoin(self.page.url, f"/notebooks/{name}"))
            page.wait_for_function("window.jupyterapp?.shell.currentWidget", polling=100)
            yield JupyterLab(page, self.folder)

    def set_theme(self, shade: str) -> None:
        """Switch to the "Light" or the "Dark" theme."""
        name = f"JupyterLab {shade}"
        change = "theme => jupyterapp.commands.execute('apputils:change-theme', {theme})"
        self.page.evaluate(change, name)
        self.page.locator(f'body[data-jp-theme-name="{name}"]').wait_for(state="attached")
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def evaluate(self, expression: str) -> str:
        """Return the repr of a Python expression in the open notebook's kernel."""
        return self.page.evaluate(
            """async it => {
                const request = {code: "", silent: true, user_expressions: {it}};
                const kernel = panel.sessionContext.session.kernel;
                const reply = await kernel.requestExecute(request).done;
                const answer = reply.content.user_expressions.it;
                if (answer.status != "ok") throw new Error(answer.evalue);
                return answer.data["text/plain"];
            }""",
            expression,
        )


def run_all(page: Page) -> list[dict[str, Any]]:
    """Run the open notebook's cells, and return their outputs. An error in one is raised."""
    page.evaluate(RUN_ALL)
    page.wait_for_function("panel.ran", polling=100)
    outputs = page.evaluate(OUTPUTS)
    if errors := [(out["ename"], out["evalue"]) for out in outputs if "ename" in out]:
        raise RuntimeError(f"A cell failed: {errors}")
    return outputs


def press(lab: Locator, control: Locator, key: str) -> None:
    """Press a key on one of a lab's controls, and wait until the new picture is finished."""
    before = lab.locator(".dsem-done").get_attribute("data-setting")
    control.press(key)
    lab.locator(f'.dsem-done:not([data-setting="{before}"])').wait_for(state="attached")


def picture(lab: Locator) -> str:
    """Return the pixels that the browser has decoded for a lab, as a data URL."""
    return lab.locator("img").evaluate(
        """async image => {
            await image.decode();
            const size = {width: image.naturalWidth, height: image.naturalHeight};
            const canvas = Object.assign(document.createElement("canvas"), size);
            canvas.getContext("2d").drawImage(image, 0, 0);
            return canvas.toDataURL();
        }"""
    )


@contextlib.contextmanager
def new_page(width: int = 1366, height: int = 768) -> Iterator[Page]:
    """Start Chromium with an empty profile, and yield a tab."""
    chromium = find_chromium()
    if chromium is None:
        raise RuntimeError("Chromium is not on the PATH. Install it, or Google Chrome.")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS) as browser,
    ):
        context = browser.new_context(viewport={"width": width, "height": height})
        context.set_default_timeout(1000 * PATIENCE)
        yield context.new_page()


def visit(page: Page, url: str) -> None:
    """Go to a JupyterLab, and wait until it is ready."""
    page.goto(url)
    page.wait_for_function("window.jupyterapp", polling=100)
    page.evaluate("jupyterapp.restored.then(() => jupyterapp.shell.collapseLeft())")


@contextlib.contextmanager
def jupyterlab(*, width: int = 1366, height: int = 768) -> Iterator[JupyterLab]:
    """Start a server on 127.0.0.1 with a token and settings of its own, and open it."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
        _server(Path(home)) as url,
        new_page(width, height) as page,
    ):
        visit(page, url)
        yield JupyterLab(page, Path(home) / "notebooks")


@contextlib.contextmanager
def _server(home: Path) -> Iterator[str]:
    (home / "notebooks").mkdir()
    for name, settings in SETTINGS.items():
        path = home / "JUPYTERLAB_SETTINGS_DIR" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(settings), encoding="utf-8")
    private = ["IPYTHONDIR", "JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    private += ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"]
    token = secrets.token_hex(24)
    environment = os.environ | {name: str(home / name) for name in private}
    environment["JUPYTER_TOKEN"] = token
    environment.pop("MPLBACKEND", None)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"]
    command += ["--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0"]
    command += ["--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    command += ["--JupyterNotebookApp.expose_app_in_browser=True"]

    log = home / "server.log"
    with log.open("wb") as output:
        server = subprocess.Popen(
            command, cwd=home / "notebooks", env=environment, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while not (b"is running at" in log.read_bytes() and _listening(port)):
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(
                    f"JupyterLab did not start:\n{log.read_text('utf-8', 'replace')}"
                )
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}/lab?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
