"""Each format as a textbook has it."""
