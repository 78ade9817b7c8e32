"""All three phases together.

chain.py          compress() and decompress(), in one process
file_objects.py   open(), with process_hooks.py for signals and exit
members.py        finds the .ph3 files in an archive that joins several
lines.py          read_lines(), on one range of an archive
recovery.py       phz --recover, which mends a member with repair.py and crc.py
"""
