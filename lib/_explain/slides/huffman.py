"""The slides for Huffman coding with one table: building the tree, encoding, and decoding."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from ..._base import bits as bit_strings
from ..._base.records import NamedTuple
from ..page import plural
from ..working import huffman
from ..working.huffman import Code, Node
from . import answers, scene
from .scene import HexDump, Link, Panel, Pick, Question, Slide, Tile, TreeNode, make_slide, tile

MAX_SYMBOLS = 48
MAX_DISTINCT_SYMBOLS = 20  # A tree with more leaves is too wide to read.
_BIT_BY_BIT_SYMBOLS = 3  # When the first symbols are decoded, each bit has a slide of its own.

# A message to teach with. Its symbols are either the bytes of a text, or phase 3's own symbols.
Example = NamedTuple(
    "Example",
    [
        ("message", Sequence[int]),
        ("code", Code),  # The Huffman code for the message.
        ("make_tile", Callable[[int, str], Tile]),  # Takes a symbol and a key.
        ("name", Callable[[int], str]),  # Returns a symbol's name, for use in a sentence.
    ],
)

# The nodes of a tree or a forest, and the branches between them.
_TreeDrawing = NamedTuple("_TreeDrawing", [("panel", Panel), ("links", list[Link])])


def symbol_label(example: Example, symbol: int) -> str:
    """Return the text of a symbol's tile."""
    return example.make_tile(symbol, "").text


def message_panel(example: Example, shown: int | None = None) -> Panel:
    """Return the message, with its first `shown` symbols visible, or all by default."""
    tiles = [example.make_tile(symbol, f"symbol{i}") for i, symbol in enumerate(example.message)]
    return scene.strip("Symbols", tiles, shown)


def bits_dump(example: Example, bit_count: int) -> HexDump:
    """Return the dump of the encoded message, after `bit_count` bits have been written."""
    data = bit_strings.to_bytes(example.code.bits)
    return scene.output_dump("textbook bits", data, bit_count // 8)


def tree_slides(example: Example) -> Iterator[Slide]:
    """Yield the slides that merge the leaves into a tree, and read the codewords from it."""
    forests = huffman.forests(example.code.counts)
    message, dumps = message_panel(example), [bits_dump(example, 0)]

    def draw(sentence: str, trees: _TreeDrawing, codewords: int, highlighted: list[str]) -> Slide:
        """Return a slide with `trees`, in which the first `codewords` codewords are visible."""
        right = [message, _codewords_panel(example, codewords)]
        return make_slide(sentence, [trees.panel], right, dumps, highlighted, links=trees.links)

    def describe(node: Node) -> str:
        return f"{example.name(node.order) if node.is_leaf else 'a tree'} ({node.weight})"

    sentence = "Each different symbol becomes a leaf, whose weight is how often it comes."
    moves = [(f"symbol{index}", f"leaf{symbol}") for index, symbol in enumerate(example.message)]
    yield draw(sentence, _draw_forest(example, forests[0]), 0, [])._replace(moves=moves)
    for merge_number, (before, after) in enumerate(zip(forests, forests[1:])):
        parent = huffman.next_merge(before, merge_number)
        first, second = parent.children
        if len(before) > 2 and before[2].weight == second.weight:
            why = "; a tie may go either way, and here trees go first, then leaves from the left"
        else:
            why = ", so that the rarest symbols end up deepest"
        sentence = (
            f"The two lightest, {describe(first)} and {describe(second)}, join into a tree of "
            f"weight {parent.weight}{why}."
        )
        highlighted = [_node_key(node) for node in (parent, first, second)]
        slide = draw(sentence, _draw_forest(example, after), 0, highlighted)
        if len(before) > 2:  # With only two trees left, there is nothing to ask.
            prompt = "Which two trees join next? Give their two weights."
            asking = draw(prompt, _draw_forest(example, before), 0, [])
            slide = slide._replace(question=_ask_for_merge(asking, example, before))
        yield slide

    tree = _draw_canonical_tree(example)
    if len(forests) == 1:
        sentence = "A lone symbol has nothing to join, but it still needs a codeword of one bit."
    else:
        sentence = (
            "Every leaf keeps its depth, but the shallowest go to the left, and those of one depth "
            "in their first order, so that a reader can rebuild the tree from the depths alone."
        )
    yield draw(sentence, tree, 0, [])
    for index, symbol in enumerate(_symbols_by_codeword(example.code)):
        codeword = example.code.words[symbol]
        sentence = (
            f"The path to {example.name(symbol)} spells its codeword, {codeword}, as a left branch "
            "is 0 and a right one is 1."
        )
        slide = draw(sentence, tree, index + 1, [*_path_keys(example, codeword), f"word{symbol}"])
        prompt = f"What is the codeword for {example.name(symbol)}?"
        question = _ask_for_codeword(draw(prompt, tree, index, [f"leaf{symbol}"]), codeword)
        yield slide._replace(moves=[(f"leaf{symbol}", f"word{symbol}")], question=question)


def _ask_for_merge(asking: Slide, example: Example, forest: list[Node]) -> Question:
    """Return the question of which two trees of `forest` are merged next."""
    trees, picks = [], []
    for root in sorted(forest, key=_smallest_symbol):
        nodes = _descendants(root)
        leaves = [symbol_label(example, node.order) for node in nodes if node.is_leaf]
        trees.append((root.weight, leaves))
        picks.append(Pick([_node_key(node) for node in nodes], str(root.weight)))
    hint = "Take the two lightest. A tree weighs what its top says, and a lone leaf is a tree too."
    return scene.make_question(asking, answers.lightest_trees(trees), hint, picks)


def _ask_for_codeword(asking: Slide, codeword: str) -> Question:
    hint = "Go from the root down to its leaf, and write the bit on each branch."
    return scene.make_question(asking, answers.bits(codeword), hint)


def encoding_slides(example: Example) -> Iterator[Slide]:
    """Yield the slides that write each symbol's codeword, and pack the bits into bytes.

    They show the tree but no table of codewords, since that would give every answer away.
    """
    code = example.code
    tree, padded_bits = _draw_canonical_tree(example), _pad_to_bytes(code.bits)
    message = message_panel(example)

    def draw(sentence: str, start: int, end: int, highlighted: Sequence[str] = ()) -> Slide:
        """Return a slide in which the bits from `start` to `end` have just been written."""
        right = [message, scene.bit_panel("writing", padded_bits, start, end)]
        dumps = [bits_dump(example, end)]
        return make_slide(sentence, [tree.panel], right, dumps, highlighted, links=tree.links)

    end = 0
    for index, symbol in enumerate(example.message):
        name, codeword = example.name(symbol), code.words[symbol]
        start, end = end, end + len(codeword)
        if end // 8 > start // 8:
            result = "which completes a byte"
        else:
            result = "and needs no separator, as no codeword starts another"
        prompt = f"Which bits are written for symbol {index + 1}, {name}?"
        question = _ask_for_codeword(draw(prompt, start, start, [f"symbol{index}"]), codeword)
        highlighted = [f"symbol{index}", *_path_keys(example, codeword)]
        slide = draw(f"Next, {name} is written as {codeword}, {result}.", start, end, highlighted)
        yield slide._replace(moves=[(f"leaf{symbol}", "bits")], question=question)
    if padded_bits != code.bits:
        sentence = "Zeros fill the last byte, because a file holds only whole bytes."
        yield draw(sentence, end, len(padded_bits))
    count = len(example.message)
    sentence = (
        f"That is {plural(end, 'bit')} for {plural(count, 'symbol')}, or {end / count:.2f} each, "
        f"and no table of codewords can beat the entropy, {huffman.entropy(code.counts):.2f}."
    )
    yield draw(sentence, len(padded_bits), len(padded_bits))


def decoding_slides(example: Example, output_after: Callable[[int], HexDump]) -> Iterator[Slide]:
    """Yield the slides that decode the bits by walking down the tree.

    output_after(count) returns the dump of the output file after `count` symbols are decoded.
    """
    tree, padded_bits = _draw_canonical_tree(example), _pad_to_bytes(example.code.bits)

    def draw(sentence: str, start: int, end: int, decoded: int, highlighted: list[str]) -> Slide:
        """Return a slide that reads the bits from `start` to `end`, and shows `decoded` symbols."""
        bit_panel = scene.bit_panel("reading", padded_bits, start, end)
        right = [bit_panel, message_panel(example, decoded)]
        # Adding 7 rounds up, since a byte counts as read from its first bit on.
        dumps = [bits_dump(example, end + 7)._replace(is_input=True), output_after(decoded)]
        return make_slide(sentence, [tree.panel], right, dumps, highlighted, links=tree.links)

    sentence = "A reader rebuilds the tree from the depths of its leaves, and starts at the root."
    yield draw(sentence, 0, 0, 0, _path_keys(example, ""))
    leaves = _symbols_by_codeword(example.code)
    labels = {symbol: symbol_label(example, symbol) for symbol in leaves}
    picks = [Pick([f"leaf{symbol}"], label) for symbol, label in labels.items()]
    hint = "Start at the root and at the lit bit, and take a branch for each bit, down to a leaf."
    start = 0
    for index, symbol in enumerate(example.message):
        codeword = example.code.words[symbol]
        slides = []
        if index < _BIT_BY_BIT_SYMBOLS:
            for depth in range(1, len(codeword)):
                turn = "A 0 leads left" if codeword[depth - 1] == "0" else "A 1 leads right"
                sentence = f"{turn}, but not yet to a leaf, so another bit is needed."
                path = _path_keys(example, codeword[:depth])
                slides.append(draw(sentence, start, start + depth, index, path))
        reason = f"The path {codeword} ends at a leaf, so {example.name(symbol)} is written"
        then = "" if index == len(example.message) - 1 else ", and the walk goes back to the root"
        highlighted = [*_path_keys(example, codeword), f"symbol{index}"]
        at_leaf = draw(f"{reason}{then}.", start, start + len(codeword), index + 1, highlighted)
        prompt = f"Which symbol does codeword {index + 1} give?"
        asking = draw(prompt, start, start + 1, index, [])
        answer = answers.symbol(labels[symbol], labels.values())
        question = scene.make_question(asking, answer, hint, picks)
        if slides:  # The question goes on the first bit's slide, which does not explain the answer.
            question = question._replace(reason=f"{reason}.")
        slides.append(at_leaf._replace(moves=[(f"leaf{symbol}", f"symbol{index}")]))
        yield slides[0]._replace(question=question)
        yield from slides[1:]
        start += len(codeword)
    count = len(example.message)
    sentence = f"The reader stops, because a file also stores how many symbols it has, here {count}"
    if start < len(padded_bits):
        sentence += "; without that, it could take the padding for codewords"
    yield draw(f"{sentence}.", start, len(padded_bits), count, [])


def _pad_to_bytes(bits: str) -> str:
    return bits + "0" * (-len(bits) % 8)


def _symbols_by_codeword(code: Code) -> list[int]:
    """Return the symbols that have a codeword, as their leaves appear from left to right."""
    used = [symbol for symbol, codeword in enumerate(code.words) if codeword]
    return sorted(used, key=code.words.__getitem__)


def _codewords_panel(example: Example, shown: int) -> Panel:
    """Return each codeword above its symbol, with the first `shown` visible."""
    tiles = [
        tile(example.code.words[symbol], f"word{symbol}", symbol_label(example, symbol))
        for symbol in _symbols_by_codeword(example.code)
    ]
    return scene.strip("Codewords", tiles, shown)


def _node_key(node: Node) -> str:
    return f"leaf{node.order}" if node.is_leaf else f"merge{node.order}"


def _descendants(node: Node) -> list[Node]:
    """Return a node and all the nodes below it."""
    return [node, *(below for child in node.children for below in _descendants(child))]


def _smallest_symbol(node: Node) -> int:
    return node.order if node.is_leaf else min(map(_smallest_symbol, node.children))


def _draw_forest(example: Example, forest: list[Node]) -> _TreeDrawing:
    """Draw the trees side by side. Each leaf has a column, and a parent is above its children."""
    nodes: list[TreeNode] = []
    links: list[Link] = []
    leaf_count = 0

    def place(node: Node, depth: int) -> float:
        """Add a node and its descendants to the drawing, and return its column."""
        nonlocal leaf_count
        key = _node_key(node)
        if node.is_leaf:
            x: float = leaf_count
            leaf_count += 1
            node_tile = example.make_tile(node.order, key)._replace(note=str(node.weight))
        else:
            x = sum(place(child, depth + 1) for child in node.children) / 2
            node_tile = tile(node.weight, key, style="internal")
            links.extend(Link(key, _node_key(child), "", "branch") for child in node.children)
        nodes.append(TreeNode(node_tile, x, depth))
        return x

    # The forest is sorted by weight, but drawing it in that order would give the next merge away.
    for root in sorted(forest, key=_smallest_symbol):
        place(root, 0)
    return _TreeDrawing(scene.tree("Tree" if len(forest) == 1 else "Forest", nodes), links)


def _draw_canonical_tree(example: Example) -> _TreeDrawing:
    """Draw the tree in which the path to each leaf spells that symbol's canonical codeword."""
    codewords, leaves = example.code.words, _symbols_by_codeword(example.code)
    nodes: list[TreeNode] = []
    links: list[Link] = []

    def place(path: str) -> float:
        """Add the node that the bits `path` lead to, and its descendants. Return its column."""
        key = _path_keys(example, path)[-1]
        if path and path in codewords:
            symbol = codewords.index(path)
            x: float = leaves.index(symbol)
            node_tile = example.make_tile(symbol, key)
        else:
            bits = "01" if len(leaves) > 1 else "0"
            x = sum(place(path + bit) for bit in bits) / len(bits)
            node_tile = tile("", key, style="internal unlabelled")
            for bit in bits:
                links.append(Link(key, _path_keys(example, path + bit)[-1], bit, "branch"))
        nodes.append(TreeNode(node_tile, x, len(path)))
        return x

    place("")
    return _TreeDrawing(scene.tree("Tree", nodes), links)


def _path_keys(example: Example, bits: str) -> list[str]:
    """Return the keys of the nodes on the path that `bits` spell, starting with the root's."""
    keys = [f"path{bits[:count]}" for count in range(len(bits) + 1)]
    if bits and bits in example.code.words:
        keys[-1] = f"leaf{example.code.words.index(bits)}"
    return keys
