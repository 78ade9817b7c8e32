"""A headless Chromium, driven by its DevTools protocol through a pipe, so with no socket."""

import base64
import json
import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from itertools import count
from types import SimpleNamespace

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PROJECTOR, PHONE, SIDEWAYS = (1280, 720), (360, 640), (640, 320)
FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--hide-scrollbars",
    "--no-first-run",
    # These keep it off the network.
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]
# Chromium reads its commands from descriptor 3, and answers on 4.
WITH_PIPES = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
# These keys do their own work, as in a text field, only if they come with their numbers.
KEY_CODES = {"Tab": 9, "Enter": 13, " ": 32}
COMPLAINTS = ("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded")


@contextmanager
def opened():
    """Yield the functions that work one tab."""
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []  # It will not start as root otherwise.
    with tempfile.TemporaryDirectory() as profile:
        line = [*WITH_PIPES, CHROMIUM, *FLAGS, *as_root, f"--user-data-dir={profile}"]
        with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            try:
                yield _tab(process)
            finally:
                process.stdin.close()  # That tells it to quit.
                process.stdout.read()


def _messages(pipe):
    rest = b""
    while chunk := pipe.read1():
        *whole, rest = (rest + chunk).split(b"\0")
        yield from map(json.loads, whole)
    raise AssertionError("Chromium has quit")


def _tab(process):
    messages, numbers, session, events = _messages(process.stdout), count(1), {}, []

    def send(method, **params):
        number = next(numbers)
        message = {"id": number, "method": method, "params": params, **session}
        process.stdin.write(json.dumps(message).encode() + b"\0")
        process.stdin.flush()
        while (answer := next(messages)).get("id") != number:
            events.append(answer)
        assert "error" not in answer, answer
        return answer["result"]

    def navigate(address):
        start = len(events)
        send("Page.navigate", url=address)
        while not any(event["method"] == "Page.loadEventFired" for event in events[start:]):
            events.append(next(messages))

    def visit(path, step=1, size=PROJECTOR, scheme="light", motion="reduce", scale=1):
        navigate("about:blank")
        events.clear()
        width, height = size
        metrics = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
        send("Emulation.setDeviceMetricsOverride", **metrics)
        wishes = {"prefers-color-scheme": scheme, "prefers-reduced-motion": motion}
        features = [{"name": name, "value": value} for name, value in wishes.items()]
        send("Emulation.setEmulatedMedia", features=features)
        navigate(f"{path.resolve().as_uri()}#{step}")

    def evaluate(code):
        answer = send("Runtime.evaluate", expression=code, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def press(*keys):
        for key in keys:
            text = "\r" if key == "Enter" else key if len(key) == 1 else ""
            named = {"key": key, "windowsVirtualKeyCode": KEY_CODES.get(key, 0)}
            send("Input.dispatchKeyEvent", type="keyDown", text=text, **named)
            send("Input.dispatchKeyEvent", type="keyUp", **named)

    def point(x, y, clicks=False):
        send("Input.dispatchMouseEvent", type="mouseMoved", x=x, y=y)
        for kind in ("mousePressed", "mouseReleased") if clicks else ():
            send("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def printed():
        return base64.b64decode(send("Page.printToPDF")["data"])

    def print_worksheet(path, width):
        visit(path, "turn", (width, 720))
        return printed()

    def screenshot():
        return base64.b64decode(send("Page.captureScreenshot")["data"])

    def complaints():
        return [event for event in events if event["method"] in COMPLAINTS]

    target = send("Target.createTarget", url="about:blank")["targetId"]
    session.update(send("Target.attachToTarget", targetId=target, flatten=True))
    for domain in "Page", "Runtime", "Log":
        send(f"{domain}.enable")
    return SimpleNamespace(
        send=send,
        visit=visit,
        evaluate=evaluate,
        press=press,
        point=point,
        printed=printed,
        print_worksheet=print_worksheet,
        screenshot=screenshot,
        complaints=complaints,
    )
