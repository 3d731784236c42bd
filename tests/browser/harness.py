"""Real JupyterLab in Chromium, for the browser tests and for docs/screenshots.py."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat
from playwright.sync_api import expect, sync_playwright

# Generous, because a loaded machine is slow and nothing waits longer than it has to.
PATIENCE = 120

WINDOW = {"width": 1366, "height": 900}

# Holds back what the page sends to a websocket and what it gets, in order, by `octlabDelay` ms.
_SLOW_SOCKETS = """
window.octlabDelay = 0;
window.WebSocket = class extends WebSocket {
    #queues = {};
    #later(way, action) {
        const due = octlabDelay && new Promise(resolve => setTimeout(resolve, octlabDelay));
        this.#queues[way] = Promise.all([this.#queues[way], due]).then(action);
    }
    send(data) {
        this.#later("out", () => this.readyState === this.OPEN && super.send(data));
    }
    set onmessage(handler) {
        super.onmessage = event => this.#later("in", () => handler?.(event));
    }
};"""

_USER_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "docmanager-extension/plugin": {"autosave": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
    "cell-toolbar-extension/plugin": {"showToolbar": False},
}

_EXECUTE = """async ([code, expressions]) => {
    const kernel = window.octlabPanel.sessionContext.session.kernel;
    const request = {code, user_expressions: expressions, store_history: false};
    return (await kernel.requestExecute(request).done).content;
}"""

_OVERFLOW = """() => {
    const found = [];
    const name = node => `${node.tagName}.${node.getAttribute("class")}: `
        + node.textContent.slice(0, 40);
    for (const widget of window.octlabPanel.node.querySelectorAll(".octlab")) {
        for (let node = widget; node; node = node.parentElement) {
            const scrolls = ["auto", "scroll"].includes(getComputedStyle(node).overflowX);
            if (scrolls && node.scrollWidth > node.clientWidth + 1) found.push(name(node));
        }
        const frame = widget.getBoundingClientRect();
        for (const node of widget.querySelectorAll(":not(svg *)")) {
            const box = node.getBoundingClientRect();
            const outside = box.right > frame.right + 1 || box.left < frame.left - 1;
            const cut = node.matches("label, button") && !node.closest(".octlab-slot")
                && node.scrollWidth > node.clientWidth + 1;
            if (box.width && (outside || cut)) found.push(name(node));
        }
    }
    return found;
}"""

_UNEXPLAINED = """controls => controls.filter(control => {
    const label = control.matches("button") ? control : control.querySelector("label");
    const tooltip = control.title || control.querySelector("[title]:not([title=''])");
    return !(label?.textContent.trim() && tooltip && !/<\\w/.test(tooltip.title ?? tooltip));
}).map(control => control.outerHTML)"""


class NoChromium(RuntimeError):
    """There is no browser to drive."""


def wait_for(condition, what):
    """Poll until `condition()` is true, and return its value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {PATIENCE} s for {what}.")
        time.sleep(0.05)
    return value


def assert_tidy(lab, widget):
    """Every control has a label and a tooltip, and nothing overflows or fails, in either theme."""
    assert widget.locator(".octlab-control").evaluate_all(_UNEXPLAINED) == []
    for theme in ("light", "dark"):
        lab.set_theme(theme)
        assert lab.overflow() == [], lab.overflow()
    assert lab.console_errors == [], set(lab.console_errors)


@contextmanager
def jupyterlab(home):
    """A `Lab` whose server keeps its files and settings in the folder `home`."""
    with sync_playwright() as playwright:
        chromium = _find_chromium(playwright)
        with _server(Path(home)) as url:
            flags = ["--disable-gpu", "--disable-quic"]
            browser = playwright.chromium.launch(executable_path=chromium, args=flags)
            try:
                page = browser.new_context(viewport=WINDOW, locale="en-GB").new_page()
                yield Lab(page, url, Path(home) / "work")
            finally:
                browser.close()


class Lab:
    """One JupyterLab window with the file browser open, and one notebook at a time.

    Attributes:
        page: The Playwright page.
        folder: The working directory of the notebooks.
        console_errors: The browser's errors since the notebook was opened.
    """

    def __init__(self, page, url, folder):
        self.page, self.url, self.folder, self.console_errors = page, url, folder, []
        self._opened = 0
        expect.set_options(timeout=PATIENCE * 1000)
        page.set_default_timeout(PATIENCE * 1000)
        page.on("pageerror", lambda error: self.console_errors.append(error.stack or str(error)))
        page.on("console", self._log)
        page.add_init_script(_SLOW_SOCKETS)
        page.goto(url)
        self._await_start()

    def reload(self):
        """Save the notebook and reload the page. The kernel goes on."""
        self.page.evaluate("async () => { await octlabPanel.context.save(); }")
        self.page.goto(self.url)
        self._await_start()
        self.show(self._path)

    def resize(self, width, height):
        self.page.set_viewport_size({"width": width, "height": height})

    def set_round_trip(self, milliseconds):
        """Delay every message to and from the kernel, as a distant server would."""
        self.page.evaluate("delay => { window.octlabDelay = delay; }", milliseconds / 2)

    def command(self, name):
        self.page.evaluate("async name => { await jupyterapp.commands.execute(name); }", name)

    def open(self, *cells):
        """Open a new notebook of these code cells in a new kernel, and run them."""
        self.close()
        self._opened += 1
        name = f"notebook-{self._opened}.ipynb"
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.folder / name)
        self.show(name)
        for index in range(len(cells)):
            self.run_cell(index)

    def show(self, name):
        """Open a notebook of the working directory, and run nothing."""
        self._path = name
        self.page.evaluate(
            """async path => {
                const panel = await jupyterapp.commands.execute("docmanager:open", {path});
                await panel.context.ready;
                await panel.sessionContext.ready;
                window.octlabPanel = panel;
            }""",
            name,
        )
        self.page.wait_for_function(
            "octlabPanel.sessionContext.session?.kernel?.status === 'idle'", polling=50
        )
        self.console_errors.clear()

    def run_cell(self, index):
        """Run a cell, or run it again, and fail if it raises."""
        outputs = self.page.evaluate(
            """async index => {
                octlabPanel.content.activeCellIndex = index;
                await jupyterapp.commands.execute("notebook:run-cell");
                return octlabPanel.content.widgets[index].model.outputs.toJSON();
            }""",
            index,
        )
        for output in outputs:
            if output["output_type"] == "error":
                raise AssertionError("\n".join(output["traceback"]))

    def close(self):
        """Close the notebook, if one is open, and stop its kernel."""
        self.page.evaluate(
            """async () => {
                const panel = window.octlabPanel;
                window.octlabPanel = undefined;
                await panel?.sessionContext.shutdown();
                panel?.dispose();
            }"""
        )

    def widget(self, index=0):
        """The locator of the notebook's `index`th octlab widget, once its plots are drawn."""
        widget = self.page.locator(".octlab").nth(index)
        widget.locator(".octlab-question").first.wait_for()
        expect(widget.locator(".octlab-plot:visible:not(:has(.tick))")).to_have_count(0)
        self.settle(widget)
        return widget

    def settle(self, locator):
        """Wait until an element has stopped changing, or for 10 s if it is live."""
        locator.evaluate(
            """async node => {
                const deadline = performance.now() + 10000;
                for (let same = 0, last; same < 15 && performance.now() < deadline; ) {
                    await new Promise(requestAnimationFrame);
                    same = node.innerHTML === last ? same + 1 : 0;
                    last = node.innerHTML;
                }
            }"""
        )

    def execute(self, code):
        """Run statements in the kernel, as another cell would."""
        self._request(code, {})

    def evaluate(self, expression):
        """The value of a Python expression in the kernel. Arrays come back as lists."""
        dumped = f"__import__('json').dumps(({expression}), default=lambda a: a.tolist())"
        wrapped = f"__import__('IPython').display.Pretty({dumped})"
        result = _succeeded(self._request("", {"value": wrapped})["user_expressions"]["value"])
        return json.loads(result["data"]["text/plain"])

    def wait_until(self, expression):
        """Wait for a Python expression to hold: a click may reach the kernel after `evaluate`."""
        wait_for(lambda: self.evaluate(f"bool({expression})"), expression)

    def control(self, label):
        """The locator of the control or button with exactly this label."""
        named = self.page.get_by_text(label, exact=True)
        controls = self.page.locator(".octlab-control")
        return controls.filter(has=named).or_(controls.and_(named))

    def drag(self, locator, dx, dy):
        """Drag an element by so many pixels with the mouse."""
        locator.hover()
        box = locator.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.down()
        self.page.mouse.move(x + dx, y + dy, steps=4)
        self.page.mouse.up()

    def drag_slider(self, label, fraction):
        """Drag a slider from its middle to a fraction of its track."""
        slider = self.slider(label)
        self.drag(slider, (fraction - 0.5) * slider.bounding_box()["width"], 0)

    def set_theme(self, theme):
        """Switch to the "light" or the "dark" theme."""
        name = f"JupyterLab {theme.title()}"
        if self.page.locator("body").get_attribute("data-jp-theme-name") != name:
            self.page.evaluate(
                "theme => jupyterapp.commands.execute('apputils:change-theme', {theme})", name
            )
            self.page.locator(f"body[data-jp-theme-name='{name}']").wait_for(state="attached")
            self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def overflow(self):
        """Whatever scrolls sideways, sticks out of a widget or has its label cut short."""
        return self.page.evaluate(_OVERFLOW)

    def out_of_sight(self, widget):
        """By how many pixels a widget is taller than the part of the window that shows cells."""
        return widget.evaluate(
            """node => Math.max(0, node.querySelector(".octlab-body").offsetHeight
                - node.closest(".jp-WindowedPanel-outer").clientHeight)"""
        )

    def box(self, label):
        return self.control(label).locator("input[type=text]")

    def slider(self, label):
        return self.control(label).get_by_role("slider")

    def type_into(self, label, text):
        box = self.box(label)
        box.fill(text)
        box.press("Enter")

    def _await_start(self):
        self.page.wait_for_function("window.jupyterapp !== undefined")
        self.page.evaluate("async () => { await jupyterapp.restored; }")
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def _request(self, code, expressions):
        return _succeeded(self.page.evaluate(_EXECUTE, [code, expressions]))

    def _log(self, message):
        if message.type == "error":
            self.console_errors.append(f"{message.text} ({message.location['url']})")


def _succeeded(reply):
    if reply["status"] != "ok":
        raise AssertionError(f"The kernel raised {reply.get('ename')}: {reply.get('evalue')}")
    return reply


def _find_chromium(playwright):
    names = ("chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path)
    for name in names:
        if path := shutil.which(name):
            return path
    raise NoChromium("Chromium is not on PATH; install it, or run `playwright install chromium`.")


@contextmanager
def _server(home):
    folders = {
        "JUPYTER_CONFIG_DIR": home / "config",
        "JUPYTER_DATA_DIR": home / "data",
        "JUPYTER_RUNTIME_DIR": home / "runtime",
        "JUPYTERLAB_SETTINGS_DIR": home / "settings",
        "JUPYTERLAB_WORKSPACES_DIR": home / "workspaces",
        "IPYTHONDIR": home / "ipython",
    }
    for folder in (*folders.values(), home / "work"):
        folder.mkdir(parents=True, exist_ok=True)
    for plugin, settings in _USER_SETTINGS.items():
        _write_json(home / f"settings/@jupyterlab/{plugin}.jupyterlab-settings", settings)
    disabled = {"disabledExtensions": {"@jupyter/nbgrader": True}}
    _write_json(home / "config/labconfig/page_config.json", disabled)
    token = secrets.token_hex(16)
    config = {
        "ServerApp": {"ip": "127.0.0.1", "port": 0, "allow_root": True},
        "IdentityProvider": {"token": token},
        "LabApp": {
            "open_browser": False,
            "expose_app_in_browser": True,
            "extension_manager": "readonly",
            "news_url": None,
            "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        },
    }
    _write_json(home / "config/jupyter_server_config.json", config)
    log = home / "server.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab"],
            cwd=home / "work",
            env=os.environ | {"OMP_NUM_THREADS": "1"} | {k: str(v) for k, v in folders.items()},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )

    def port():
        if server.poll() is not None:
            raise RuntimeError(f"JupyterLab stopped:\n{log.read_text()}")
        try:
            return json.loads(next(home.glob("runtime/jpserver-*.json")).read_text())["port"]
        except (StopIteration, json.JSONDecodeError):
            return None

    try:
        yield f"http://127.0.0.1:{wait_for(port, 'JupyterLab to start')}/lab?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


def _write_json(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content))
