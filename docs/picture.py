"""Takes the README's picture of a lesson, with Chromium: python -m docs.picture FILE"""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.helpers import browser

_TEXT = b"abracadabra"
_STEP = 22  # The second r has just been written.


def main() -> None:
    """Write the picture."""
    if not browser.CHROMIUM:
        sys.exit("the picture needs chromium")
    with tempfile.TemporaryDirectory() as folder, browser.opened() as tab:
        page = Path(folder, "lesson.html")
        line = [sys.executable, "phase3.py", "--encode", "--explain", "--html", str(page)]
        subprocess.run(line, input=_TEXT, check=True)
        tab.visit(page, _STEP, size=(1280, 620))
        Path(sys.argv[1]).write_bytes(tab.screenshot())


if __name__ == "__main__":
    main()
