"""grade.py --rules: the handout's code restrictions."""

import json
import sys
from textwrap import dedent

import pytest
from faulty_programs import install
from support import ROOT, ok

from lib._grading import rules

GUARD = '\nif __name__ == "__main__":\n    main()\n'
MAIN = "\ndef main():\n    pass\n"


def findings(tmp_path, source):
    (tmp_path / "p.py").write_text(dedent(source))
    return [(one.line, one.rule) for one in rules.check(tmp_path / "p.py")]


@pytest.mark.parametrize("script", ["phase1.py", "phase2.py", "phase3.py"])
def test_our_phase_scripts_pass(script):
    assert rules.check(ROOT / script) == []


@pytest.mark.parametrize(
    "source",
    [
        '"""A docstring."""\nimport sys\nfrom os import path' + MAIN + GUARD,
        "magic = b'abcd'\nsize: int = 4\nend = chr(3)\nA, B = 1, 2" + MAIN + GUARD,
        "table = [1, 2]\ndef main():\n    return table[0], table.index(2), sorted(table)" + GUARD,
        "known = []\ndef main(table):\n    known = []\n    known.append(1)" + GUARD,
        "size = 4\ndef main():\n    global size\n    return size" + GUARD,
        "try:\n    import absent\nexcept ImportError:\n    absent = None" + MAIN + GUARD,
        "import sys" + MAIN + "if __name__ == '__main__':\n    sys.exit(main(sys.argv))",
        MAIN + "if '__main__' == __name__:\n    status = main()\n    exit(status)",
        MAIN + "if __name__ == '__main__':\n    try: main()\n    except OSError: print('no')",
        "import sys\nsys.setrecursionlimit(9999)\nif sys.version_info[0] < 3: sys.exit('old')"
        + MAIN
        + GUARD,
        "def table():\n    return [1]\nTABLE = table()" + MAIN + GUARD,
        "pattern = '\\d'  # class X: global y" + MAIN + GUARD,
    ],
)
def test_what_a_marker_would_accept(tmp_path, source, recwarn):
    assert findings(tmp_path, source) == [] and not recwarn.list


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("def main():\n    class Node: pass" + GUARD, [(2, "no classes")]),
        ("def main():\n    global n\n    n = 1\n    n += 1" + GUARD, [(3, "no globals")]),
        ("KNOWN = []\ndef main():\n    KNOWN.append(1)" + GUARD, [(3, "no globals")]),
        ("seen = {}\ndef main():\n    seen['a'][0] = 1" + GUARD, [(3, "no globals")]),
        ("import sys\nname = sys.argv[1]" + MAIN + GUARD, [(2, "no globals")]),
        ("print('hello')" + MAIN + GUARD, [(1, "code in functions")]),
        ("for x in 'ab':\n    pass" + MAIN + GUARD, [(1, "code in functions")]),
        ("def main():\n    pass\nmain()", [(3, "code in functions")]),
        ("def run():\n    pass", [(1, "code in functions")]),
        (MAIN + "if __name__ == '__main__':\n    x = 1\n    main()", [(5, "code in functions")]),
        (
            MAIN + "if __name__ == '__main__':\n  try:\n    x = 1\n    main()\n  finally: pass",
            [(6, "code in functions")],
        ),
        (MAIN + "if __name__ == 'main':\n    main()", [(4, "code in functions")]),
        ("def get():\n    return input()\nname = get()" + MAIN + GUARD, [(3, "no globals")]),
        (
            "seen = []\ndef add(to): to.append(1)\ndef main(): add(seen)" + GUARD,
            [(3, "no globals")],
        ),
        ("\nprint 'python 2'", [(2, "not checked")]),
        ("\0", [(1, "not checked")]),
    ],
)
def test_each_finding_has_its_line(tmp_path, source, expected):
    assert findings(tmp_path, source) == expected


def test_imported_files_are_checked_and_others_are_not(tmp_path):
    (tmp_path / "p.py").write_text("import helper" + MAIN + GUARD)
    (tmp_path / "helper.py").write_text("import p\nclass Used: pass")
    (tmp_path / "test_p.py").write_text("class Unused: pass")
    assert [one[:2] for one in rules.check(tmp_path / "p.py")] == [("helper.py", 2)]


def test_findings_are_reported_and_change_no_mark(run, tmp_path):
    folder = tmp_path / "class/s1"
    folder.mkdir(parents=True)
    words = "--rules", "--sets", "t01", *install(folder, "two")
    line = len((folder / "p.py").read_text().splitlines())  # It ends with a bare main().
    place = f"p.py:{line}: code in functions: main() must be called under"

    report = ok(run("grade", *words, cwd=folder)).decode()
    assert place in report and report.endswith("2/2 passed\n")
    [finding] = json.loads(ok(run("grade", "--json", *words, cwd=folder)))["rules"]
    assert (finding["file"], finding["line"]) == ("p.py", line)

    in_class = "--class", "class", "--feedback", "back", *words
    assert place in ok(run("grade", *in_class)).decode()
    assert place in (tmp_path / "back/s1.txt").read_text()
    [student] = json.loads(ok(run("grade", "--json", *in_class)))["students"]
    assert (student["rules"], student["passed"], student["status"]) == ([finding], 2, "graded")


def test_a_program_in_another_language_gets_a_warning(run):
    result = run("grade", "--rules", "--phase", 2, "--sets", "t01", "--no-shrink", "--", "true")
    assert b"--rules is for Python" in result.stderr and b"rules:" not in result.stdout
    assert rules.script_of([sys.executable, "-m", "phase2"], ROOT) == ROOT / "phase2.py"
