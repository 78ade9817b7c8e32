"""Checks a Python program against the handout's code restrictions, without running it.

They are: no classes, no globals but constants, and all code in functions, with main() called under
an `if`. It accepts what markers usually do, such as a lower-case constant.
"""

from __future__ import annotations

import ast
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .._base.records import NamedTuple
from .._cli import command as cli
from .._cli import printable
from . import sources

# `rule` is one of the names below, and `file` is a name beside the program.
Finding = NamedTuple("Finding", [("file", str), ("line", int), ("rule", str), ("message", str)])
CLASSES, GLOBALS, STRUCTURE = "no classes", "no globals", "code in functions"
UNREADABLE = "not checked"

# The functions that the handout names for phase 2. The key is True for encoding.
HANDOUT_FUNCTIONS = {
    True: {"mtf_encode", "run_length_encode"},
    False: {"mtf_decode", "run_length_decode"},
}

_Violation = tuple[int, str, str]  # A finding's line, rule and message.

_LARGEST = 1 << 20  # Bytes in a source file.
_FUNCTIONS = ast.FunctionDef, ast.AsyncFunctionDef
_ASSIGNMENTS = ast.Assign, ast.AnnAssign, ast.AugAssign
_CHANGING_METHODS = (
    "add append appendleft clear discard extend insert pop popitem popleft remove reverse "
    "setdefault sort update"
)
# A value that uses one of these depends on the run, or does the program's work.
_NOT_CONSTANT = "ArgumentParser argv input main open parse_args stdin"
_HARMLESS = {"setrecursionlimit", "exit"}  # As in a check of Python's version.
_PARSING_ERRORS = SyntaxError, ValueError, RecursionError, MemoryError, OSError
_PARSING = threading.Lock()  # Neither ast.parse() nor catch_warnings() is safe in two threads.


def script_of(command: list[str], folder: Path) -> Path | None:
    """Return the Python file that a command runs in a folder, if it runs one."""
    paths = [folder / word for word in command if word.endswith(".py")]
    paths += [folder / f"{word}.py" for flag, word in zip(command, command[1:]) if flag == "-m"]
    first_line = sources.first_line(folder / command[0])
    if first_line.startswith(b"#!") and b"python" in first_line:
        paths.append(folder / command[0])
    return next(filter(os.path.isfile, paths), None)


def check_command(command: list[str], folder: Path) -> list[Finding] | None:
    """Return the findings in the script that a command runs. If it runs none, warn of that."""
    script = script_of(command, folder)
    if script is not None:
        return check(script)
    if not sources.program_of(command).endswith(".py"):  # The cases report a missing script.
        cli.say("warning: --rules is for Python, and the command runs no Python file here")
    return None


def check(program: Path) -> list[Finding]:
    """Return the findings in a script, and in the modules beside it that it imports."""
    findings = []
    paths = [program]
    for path in paths:  # The list grows as imports are found.
        name = printable.line(path.name)
        try:
            module = _parse(path)
            violations = [
                *_check_classes(module),
                *_check_globals(module),
                *_check_top_level(module.body, _run_time_names(module)),
            ]
            if path == program:
                violations += _check_main_call(module)
        except _PARSING_ERRORS as error:
            line = getattr(error, "lineno", None) or 1
            findings.append(Finding(name, line, UNREADABLE, "it cannot be read as Python 3"))
            continue
        findings += [Finding(name, *violation) for violation in sorted(set(violations))]
        beside = (program.with_name(f"{imported}.py") for imported in _imports(module))
        paths += [
            other for other in dict.fromkeys(beside) if other.is_file() and other not in paths
        ]
    return findings


def handout_modules(command: list[str], folder: Path) -> dict[bool, str]:
    """Return the script's module name for each direction whose HANDOUT_FUNCTIONS it offers.

    The report can then show a student how to call those functions in Python.
    """
    script = script_of(command, folder)
    if script is None or script.parent != folder:
        return {}
    offered = _importable_names(script)
    return {key: script.stem for key, names in HANDOUT_FUNCTIONS.items() if names <= offered}


def _importable_names(script: Path) -> set[str]:
    """Return the names that `from script import *` gives, or none if it would run the program."""
    with suppress(*_PARSING_ERRORS):
        module = _parse(script)
        if (
            script.suffix == ".py"
            and script.stem.isidentifier()
            and not list(_check_main_call(module))
        ):
            imports = [node for node in module.body if isinstance(node, ast.ImportFrom)]
            names = {alias.asname or alias.name for node in imports for alias in node.names}
            return names | set(_functions(module))
    return set()


def _functions(module: ast.Module) -> dict[str, ast.AST]:
    return {node.name: node for node in module.body if isinstance(node, _FUNCTIONS)}


def _parse(path: Path) -> ast.Module:
    if path.stat().st_size > _LARGEST:
        raise ValueError("too large")
    with _PARSING, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ast.parse(path.read_bytes())


def _imports(module: ast.Module) -> Iterator[str]:
    for node in ast.walk(module):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module


def _check_classes(module: ast.Module) -> Iterator[_Violation]:
    for node in ast.walk(module):
        if isinstance(node, ast.ClassDef):
            yield node.lineno, CLASSES, f"class {node.name} is defined"


def _check_globals(module: ast.Module) -> Iterator[_Violation]:
    """Yield each place where a function changes a global, in any way that shows in its text."""
    top_level = [node for node in module.body if isinstance(node, _ASSIGNMENTS)]
    constants = {name for node in top_level for name, _ in _assigned(node)}
    # An empty list is useless as a constant, so a function that is passed one is taken to fill it.
    empty = {name for node in top_level if _is_empty(node.value) for name, _ in _assigned(node)}
    for function in module.body:
        if not isinstance(function, _FUNCTIONS):
            continue
        nodes = list(ast.walk(function))
        declared = {name for node in nodes if isinstance(node, ast.Global) for name in node.names}
        assigned = list(_assigned(function))
        parameters = {node.arg for node in nodes if isinstance(node, ast.arg)}
        own = ({name for name, _ in assigned} | parameters) - declared
        changes = [(name, line) for name, line in assigned if name in declared]
        changes += [(name, line) for name, line in _changed(nodes) if name in constants - own]
        passed = _arguments(nodes, set(_functions(module)))
        changes += [(name, line) for name, line in passed if name in empty - own]
        first_lines = dict(sorted(changes, reverse=True))  # One finding for each name.
        for name, line in first_lines.items():
            yield line, GLOBALS, f"{function.name}() changes the global {name}"


def _is_empty(value: ast.expr | None) -> bool:
    return value is not None and ast.unparse(value) in ("[]", "{}", "list()", "dict()", "set()")


def _arguments(nodes: list[ast.AST], functions: set[str]) -> Iterator[tuple[str, int]]:
    """Yield each name that is passed to one of these functions."""
    for node in nodes:
        if isinstance(node, ast.Call) and _names_in(node.func) & functions:
            yield from ((arg.id, arg.lineno) for arg in node.args if isinstance(arg, ast.Name))


def _assigned(tree: ast.AST) -> Iterator[tuple[str, int]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            yield node.id, node.lineno


def _changed(nodes: list[ast.AST]) -> Iterator[tuple[str, int]]:
    """Yield the name in each `name[key] = value`, `name.append(item)` and the like."""
    for node in nodes:
        if isinstance(node, (ast.Subscript, ast.Attribute)):
            is_method = isinstance(node, ast.Attribute) and node.attr in _CHANGING_METHODS.split()
            owner = node.value
            while isinstance(owner, ast.Subscript):
                owner = owner.value
            if isinstance(owner, ast.Name) and (is_method or not isinstance(node.ctx, ast.Load)):
                yield owner.id, node.lineno


def _run_time_names(module: ast.Module) -> set[str]:
    """Return the names that a constant cannot use: _NOT_CONSTANT, and functions that use them."""
    names = set(_NOT_CONSTANT.split())
    return names | {name for name, node in _functions(module).items() if _names_in(node) & names}


def _check_top_level(statements: list[ast.stmt], run_time_names: set[str]) -> Iterator[_Violation]:
    """Yield each statement outside the functions that is not an import, definition or constant."""
    for node in statements:
        if _is_main_guard(node):
            yield from _check_main_guard(node)
        elif isinstance(node, (ast.If, ast.Try)):  # They may choose an import or a constant.
            yield from _check_top_level(_branches(node), run_time_names)
        elif isinstance(node, (ast.Assign, ast.AnnAssign)):
            names = [name for name, _ in _assigned(node)]
            if not names:
                yield node.lineno, STRUCTURE, "this statement is outside any function"
            elif _names_in(node.value) & run_time_names:
                yield node.lineno, GLOBALS, f"the global {names[0]} is not a constant"
        # A call of main() is left to _check_main_call().
        elif not _is_inert(node) and not _calls_main(node):
            yield node.lineno, STRUCTURE, "this statement is outside any function"


def _check_main_guard(node: ast.stmt) -> Iterator[_Violation]:
    """Yield each statement under `if __name__ == "__main__"` that does more than call main().

    The call may be inside a `try`, or be the argument of sys.exit().
    """
    for inner in node.body if isinstance(node, ast.Try) else _branches(node):
        if isinstance(inner, (ast.If, ast.Try)) and _calls_main(inner):
            yield from _check_main_guard(inner)
        elif not (_is_inert(inner) or _calls_main(inner)):
            yield inner.lineno, STRUCTURE, "this statement belongs in main()"


def _branches(node: ast.AST) -> list[ast.stmt]:
    """Return the statements in all the branches of an `if` or a `try`."""
    statements = []
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.stmt):
            statements.append(child)
        elif isinstance(child, ast.ExceptHandler):
            statements += child.body
    return statements


def _is_inert(node: ast.stmt) -> bool:
    """Return whether a statement does none of the program's work. A class has its own rule."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant) or bool(_names_in(node) & _HARMLESS)
    return isinstance(node, (ast.Import, ast.ImportFrom, ast.Pass, ast.ClassDef, *_FUNCTIONS))


def _check_main_call(module: ast.Module) -> Iterator[_Violation]:
    for node in module.body:
        if isinstance(node, ast.Expr) and _calls_main(node):
            yield node.lineno, STRUCTURE, 'main() must be called under if __name__ == "__main__"'
            return
    last_line = module.body[-1].lineno if module.body else 1
    if not any(_is_main_guard(node) and _calls_main(node) for node in module.body):
        yield last_line, STRUCTURE, 'no main() is called under if __name__ == "__main__"'


def _is_main_guard(node: ast.stmt) -> bool:
    test = ast.unparse(node.test) if isinstance(node, ast.If) else ""
    return "__name__" in test and "'__main__'" in test


def _calls_main(node: ast.stmt) -> bool:
    return "main" in _names_in(node)


def _names_in(tree: ast.AST | None) -> set[str]:
    """Return every name and attribute that is used."""
    names = set()
    for node in ast.walk(tree) if tree else ():
        if isinstance(node, ast.Name):
            names.add(node.id)
        elif isinstance(node, ast.Attribute):
            names.add(node.attr)
    return names
