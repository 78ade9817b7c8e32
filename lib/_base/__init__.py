"""Small tools for the codecs: streams, records, bits and text."""
