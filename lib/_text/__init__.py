"""Input that people type, paste or save from other programs."""
