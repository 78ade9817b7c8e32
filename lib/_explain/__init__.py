"""--explain: each codec's working, as lines of text or as a page to step through.

working/    works out the steps, where the codec's own code does not already give them
this folder puts them into lines, with a file for each script; page.py prints those
slides/     puts the same steps into pictures, for --html
"""
