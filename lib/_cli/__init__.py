"""What the scripts share: options, files, errors and the terminal."""
