"""Writes the manual page of phz from its parser: python -m docs.manual_page docs/phz.1"""

from __future__ import annotations

import sys
from pathlib import Path

from argparse_manpage.manpage import Manpage

import phz

if __name__ == "__main__":
    parser = phz._parser()
    parser.prog = "phz"
    about = {"description": "compress or restore files", "manual_title": "User Commands"}
    page = Manpage(parser, _data={"project_name": "phasezip", **about})
    Path(sys.argv[1]).write_text(str(page))
