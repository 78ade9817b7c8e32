"""Reading what people type and paste: encodings, events, exercises, and diropql in an email."""
