"""The coverage-guided fuzzer for the C kernel; `make fuzz` runs it."""
