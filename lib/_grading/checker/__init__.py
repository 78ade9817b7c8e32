"""The students' checker: one file that checks a program, and yet holds no solution.

    grade.py --phase 2 --fixtures sets/ --make-checker check.pyz -- python3 phase2.py

make.py runs on the instructor's machine, where the codecs are. For each set and each small input,
it works out the right files, their answer key, and a digest of what each known mistake would write.
It saves those in a zip file, as contents.py lays it out. bundle.py adds main.py, and the modules of
the grader that main.py imports. None of them can encode or decode.

    python3 check.pyz

main.py runs on the student's machine. It runs the stored sets with the grader's own running/ and
reports/. If a case fails, stored_judge.py looks for the cause in the stored data, as
diagnosis/judge.py does with the codecs. Then stored_examples.py runs the small inputs, until one
of them fails.
"""
