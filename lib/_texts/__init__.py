"""Reading what people type and paste: encodings, events, and diropql in an email."""
