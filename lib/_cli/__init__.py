"""What the scripts share.

options.py     flags, and advice on a wrong command line; strict.py, the checks of --strict
command.py     messages and the exit status; signals.py, Ctrl-C and the like
early.py       what a script does before its other imports
convert.py     runs a codec from source.py's input to output.py's output, with permissions.py
progress.py    the progress line; terminal.py and printable.py, what is safe to show
phz_*.py       what phz does with each file, and what it calls the result
"""
