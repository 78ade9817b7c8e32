"""The inside of a phase 3 frame: symbols, tables and their Huffman coding."""
