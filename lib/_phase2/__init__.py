"""The fast version of phase 2. plain/phase2.py is the one to read first.

pieces.py      the steps that cut a body into pieces, which workers can code at the same time
mtf.py         move-to-front and run lengths, in one pass
unmtf.py       its inverse
zero_runs.py   the same two ideas as diropqlz has them
"""
