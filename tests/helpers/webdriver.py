"""Firefox and WebKit, driven by WebDriver's commands. A tab has the functions of browser.py's.

Each browser is started here, and listens only on a port of its own on this machine. A lesson is
shown in a frame, as neither browser makes a window as small as a phone.
"""

import base64
import http.client
import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path
from types import SimpleNamespace

from browser import PROJECTOR
from support import wait_until

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
WEBKIT = shutil.which("WebKitWebDriver") if shutil.which("Xvfb") else None
WINDOW = {"width": 1400, "height": 950}
TIMEOUT = (
    240  # Seconds. A loaded machine is slow, but a browser that hangs must not hang the tests.
)
KEYS = {
    "Tab": "\ue004",
    "Enter": "\ue007",
    "PageDown": "\ue00f",
    "End": "\ue010",
    "Home": "\ue011",
    "ArrowLeft": "\ue012",
    "ArrowRight": "\ue014",
}
FIREFOX_SETTINGS = {
    "marionette.port": 0,  # It picks a free one, and writes that in the profile.
    "network.dns.disabled": True,  # This keeps it off the network.
    "ui.prefersReducedMotion": 1,
    "ui.primaryPointerCapabilities": 6,  # A mouse.
}
# Each command's name in Firefox's own protocol, Marionette, and its path in WebDriver's.
PATHS = {
    "SetTimeouts": "timeouts",
    "SetWindowRect": "window/rect",
    "Navigate": "url",
    "SwitchToFrame": "frame",
    "ExecuteScript": "execute/sync",
    "PerformActions": "actions",
}


@contextmanager
def _running(line, home, **more):
    env = {**os.environ, "HOME": home, "XDG_CONFIG_HOME": home, **more}
    quiet = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    if line[0] != "Xvfb":
        quiet["stdout"] = subprocess.DEVNULL
    with subprocess.Popen(line, env=env, start_new_session=True, **quiet) as process:
        try:
            yield process
        finally:
            os.killpg(process.pid, signal.SIGTERM)


@contextmanager
def _home():
    folder = tempfile.mkdtemp()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)  # A browser's last process may still be writing.


@contextmanager
def firefox():
    with _home() as home:
        settings = (f'user_pref("{n}", {json.dumps(v)});\n' for n, v in FIREFOX_SETTINGS.items())
        Path(home, "user.js").write_text("".join(settings))
        port = Path(home, "MarionetteActivePort")
        with _running([FIREFOX, "--headless", "--marionette", "--profile", home], home):
            address = "127.0.0.1", int(wait_until(lambda: port.exists() and port.read_text()))
            with socket.create_connection(address, TIMEOUT) as link, link.makefile("rb") as answers:
                yield _tab(_marionette(link, answers), home)


def _marionette(link, answers):
    """A message is its length, a colon, and JSON."""
    numbers = count(1)

    def receive():
        length = b""
        while (character := answers.read(1)) != b":":
            assert character, "Firefox has quit"
            length += character
        return json.loads(answers.read(int(length)))

    def send(command, **parameters):
        message = json.dumps([0, next(numbers), f"WebDriver:{command}", parameters]).encode()
        link.sendall(b"%d:%s" % (len(message), message))
        _, _, error, result = receive()
        assert not error, error
        return (result or {}).get("value")

    receive()  # Its greeting.
    send("NewSession")
    return send


@contextmanager
def webkit():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    screen = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1400x950x24"]
    with _home() as home, _running(screen, home) as xvfb:
        Path(home, "gtk-3.0").mkdir()
        Path(home, "gtk-3.0", "settings.ini").write_text("[Settings]\ngtk-enable-animations=0\n")
        display = f":{int(xvfb.stdout.readline())}"
        link = http.client.HTTPConnection("127.0.0.1", port, TIMEOUT)

        def post(path, **parameters):
            link.request("POST", path, json.dumps(parameters))
            response = link.getresponse()
            value = json.load(response)["value"]
            assert response.status == 200, value
            return value

        def is_listening():
            with suppress(ConnectionRefusedError):
                link.connect()
                return True

        line = [WEBKIT, f"--port={port}"]
        plain = {"WEBKIT_DISABLE_COMPOSITING_MODE": "1", "NO_AT_BRIDGE": "1"}  # No GPU, no D-Bus.
        with _running(line, home, DISPLAY=display, **plain), closing(link):
            wait_until(is_listening)
            session = "/session/" + post("/session", capabilities={})["sessionId"]
            yield _tab(lambda command, **given: post(f"{session}/{PATHS[command]}", **given), home)


def _tab(send, home):
    visits = count()

    def evaluate(code):
        return send("ExecuteScript", script=f"return (0, eval)({json.dumps(code)})", args=[])

    def visit(path, step=1, size=PROJECTOR):
        """The copy of the page first starts a list of its errors."""
        number = next(visits)
        page, outer = Path(home, f"page{number}.html"), Path(home, f"outer{number}.html")
        watch = b"<script>errors = []; onerror = (error) => { errors.push(error) }</script>"
        page.write_bytes(path.read_bytes().replace(b"</head>", watch + b"</head>", 1))
        outer.write_text(
            f'<body style="margin: 0"><iframe style="border: 0" width={size[0]} height={size[1]} '
            f'src="{page.name}#{step}"></iframe>'
        )
        send("Navigate", url=outer.as_uri())
        send("SwitchToFrame", id=0)
        wait_until(lambda: evaluate("window.errors && document.readyState == 'complete'"))
        evaluate("focus()")

    def press(*keys):
        both = [(kind, KEYS.get(key, key)) for key in keys for kind in ("keyDown", "keyUp")]
        actions = [{"type": kind, "value": value} for kind, value in both]
        send("PerformActions", actions=[{"type": "key", "id": "keys", "actions": actions}])

    def point(x, y, clicks=False):
        actions = [{"type": "pointerMove", "x": round(x), "y": round(y), "duration": 0}]
        if clicks:
            actions += [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        mouse = {"type": "pointer", "id": "mouse", "parameters": {"pointerType": "mouse"}}
        send("PerformActions", actions=[{**mouse, "actions": actions}])

    def print_worksheet(path, width):
        """Return a PDF, printed from a real window. WebKit's driver has no such command."""
        send("SetWindowRect", **{**WINDOW, "width": width})
        send("Navigate", url="about:blank")
        send("Navigate", url=f"{path.as_uri()}#turn")
        wait_until(lambda: evaluate(f"innerWidth <= {width} && innerWidth > {width} - 50"))
        try:
            return base64.b64decode(send("Print", background=True))
        finally:
            send("SetWindowRect", **WINDOW)

    send("SetTimeouts", script=1000 * TIMEOUT)
    send("SetWindowRect", **WINDOW)
    return SimpleNamespace(
        send=send,
        visit=visit,
        evaluate=evaluate,
        press=press,
        point=point,
        print_worksheet=print_worksheet,
        complaints=lambda: evaluate("window.errors ?? []"),
    )
