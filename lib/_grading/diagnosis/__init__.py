"""Saying what is wrong with a program's output.

verdict.py      gives the verdict on a case
difference.py   finds the first wrong byte
mistakes.py     names the cause, by making it on purpose with faulty.py
shrinking.py    finds the smallest input that fails
"""
