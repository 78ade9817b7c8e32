"""Writes the manual page of phz from its parser: python -m docs.manual_page docs/phz.1"""

from __future__ import annotations

import sys
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

from argparse_manpage.manpage import Manpage

import phz
from lib._cli import options

if __name__ == "__main__":
    # Stop phz as it is about to parse a command line, and take its parser.
    with patch.object(options, "parse", side_effect=SystemExit) as parse, suppress(SystemExit):
        phz.main()
    parser = parse.call_args.args[0]
    parser.prog = "phz"
    about = {"description": "compress or restore files", "manual_title": "User Commands"}
    page = Manpage(parser, _data={"project_name": "phasezip", **about})
    Path(sys.argv[1]).write_text(str(page))
