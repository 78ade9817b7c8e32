"""Builds the lessons that --html writes: pages of slides to step through in a browser.

Follow `printf tea | wrc.py --encode --explain --html tea.html` through this folder:

1. build_encoding_lesson() in wrc.py encodes "tea" with the real codec, and returns a Lesson. That
   has an opening Slide, one for each byte, and some for the end of the file.
2. The slide for "t" has a sentence, which says that "t" takes only four bits. Its picture has three
   Panels: the text, the codewords, and the bits written so far. A panel is made of Tiles, which are
   small boxes of text, and the tiles of "t" and of its codeword are highlighted. scene.py defines
   all of these records, and is the file to read first.
3. The slide also has a Question for the "Your turn" mode: which bits are written for "t"?
   answers.py gives the correct value, 0010, and page/answers.js reads "00 10" as that value.
4. paper.py chooses the slides whose pictures appear when the lesson is printed, and legend.py
   explains any special label, such as that of a space, on the first slide that shows it.
5. html.py converts the Lesson to JSON, and writes it into one file with the HTML, CSS and
   JavaScript of page/. That code draws the slides, and knows nothing about any codec.

Each script with --html has a file here, as wrc.py does. In addition, dc3.py has the lesson of
phase1.py --dc3, and huffman.py draws the trees for phase3.py. The steps come from ../working/, as
they do for the lessons in the terminal.

tests/lessons/ compares each page's bytes with the real files, answers its questions with
lib/plain/, and opens it in three browsers. After a change to a lesson, regenerate its transcript
as test_transcripts.py describes.
"""
