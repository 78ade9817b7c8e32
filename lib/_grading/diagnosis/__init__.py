"""Saying what is wrong with a program.

verdict.py        gives the verdict on a case, and difference.py finds its first wrong byte
phase1_steps.py   tells which of the handout's steps can have made an output, as does
phase2_steps.py   for its phase, in the terms of handout.py
mistakes.py       finds the known mistakes that give those bytes, by making them with faulty.py
review.py         weighs all the cases, and names a step or a mistake only if they agree
notation.py       writes a failing input as the handout does
rules.py          checks the code against the handout's restrictions
"""
