"""Finds a small input on which a program fails, and shows it as the handout would.

Suppose that a program writes [0, 2] for a run of two 1s, and so fails "t09 encode", whose text has
hundreds of bytes. shrinking.py runs the program on the series of small_inputs.py: "a", "aa", "ab"
and so on. The first text that fails in the same way is "aaa". If none did, shrinking.py would take
pieces out of t09's own text instead.

example.py then adds the commands that reproduce the failure, and notation.py writes these lines:

    input:    'aaa\\x03', the string for mtf_encode
    expected: [1, 'a', 1, 1, 2, '\\x03']
    found:    [1, 'a', 0, 2, 2, '\\x03']
                       ^ the first difference

Those last two files use no codec, so they also go into the students' checker.
"""
