"""Names that only programs for earlier releases use. Skip this folder.

functions.py has the functions of ph1, ph2 and ph3 that nothing else calls any more.

modules/ has a file for each module that has moved, such as `phasezip.bwt`. lib/__init__.py adds
that folder to its `__path__`, so Python imports these files as if they stood in lib/ itself. Their
imports are written from there, which is why mypy leaves them out.
"""
