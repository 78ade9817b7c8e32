"""Works out what is wrong with a program, from its wrong outputs.

Suppose that a program writes [0, 2] for a run of two 1s, and so fails 12 of its 20 encodings.

1. judge.py looks at each wrong output by itself. difference.py says which token holds the first
   wrong byte. phase2_steps.py sees that only the runs differ, and so suspects the step "run
   lengths". faulty.py makes each mistake of catalogue.py on purpose, and mistakes.py finds that one
   of them, "runs of two collapsed", gives the same bytes as the program.
2. review.py looks at all the cases together. That mistake explains all 12 wrong outputs, and would
   not have spoiled the 8 right ones, so it is named.

Only judge.py, solution.py, difference.py and faulty.py use a codec. The other files also go into
the students' checker. So they are given what they need to know about the right answer as data,
which answer_key.py describes.
"""
