"""Small tools for the codecs: streams, records, bits, text and file objects."""
