"""Huffman's slides: a forest merges into a tree, which then writes bits or reads them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from ..._base import bits as bit_strings
from ..._base.records import NamedTuple
from ..page import plural
from ..working import huffman
from ..working.huffman import Code, Node
from . import answers, scene
from .scene import Dump, Link, Panel, Placed, Question, Step, Tile, step, tile

MOST_SYMBOLS, MOST_KINDS = 48, 20  # A tree with more leaves is too wide to read.
_SLOW_SYMBOLS = 3  # So many are decoded a bit at a time, and the rest a codeword at a time.

# A message, its code, and how a symbol is drawn (given a key) and named in a sentence.
Example = NamedTuple(
    "Example",
    [
        ("message", Sequence[int]),
        ("code", Code),
        ("draw", Callable[[int, str], Tile]),
        ("name", Callable[[int], str]),
    ],
)
_Drawing = NamedTuple("_Drawing", [("panel", Panel), ("links", list[Link])])


def symbols_strip(example: Example, shown: int | None = None) -> Panel:
    """Return the message."""
    tiles = [example.draw(symbol, f"symbol{at}") for at, symbol in enumerate(example.message)]
    return scene.strip("Symbols", tiles, shown)


def packed(example: Example, bit_count: int | None = None) -> Dump:
    """Return the bytes that the first bits complete, or all of them."""
    data = bit_strings.to_bytes(example.code.bits)
    return scene.output("textbook bits", data, len(data) if bit_count is None else bit_count // 8)


def building(example: Example) -> Iterator[Step]:
    """Yield the steps from the counts to the codewords."""
    forests = huffman.forests(example.code.counts)
    symbols, dumps = symbols_strip(example), [packed(example, 0)]

    def picture(sentence: str, drawing: _Drawing, words_shown: int, lit: list[str]) -> Step:
        right = [symbols, _codewords(example, words_shown)]
        return step(sentence, [drawing.panel], right, dumps, lit, links=drawing.links)

    def described(node: Node) -> str:
        return f"{example.name(node.order) if node.is_leaf else 'a tree'} ({node.weight})"

    sentence = "Each different symbol becomes a leaf, whose weight is how often it comes."
    moves = [(f"symbol{at}", f"leaf{symbol}") for at, symbol in enumerate(example.message)]
    yield picture(sentence, _forest(example, forests[0]), 0, [])._replace(moves=moves)
    for number, (before, after) in enumerate(zip(forests, forests[1:])):
        joined = huffman.next_merge(before, number)
        one, other = joined.children
        if len(before) > 2 and before[2].weight == other.weight:
            why = "; a tie may go either way, and here trees go first, then leaves from the left"
        else:
            why = ", so that the rarest symbols end up deepest"
        sentence = (
            f"The two lightest, {described(one)} and {described(other)}, join into a tree of "
            f"weight {joined.weight}{why}."
        )
        now = picture(sentence, _forest(example, after), 0, [_key(joined), _key(one), _key(other)])
        if len(before) > 2:
            prompt = "Which two trees join next? Give their two weights."
            asked = picture(prompt, _forest(example, before), 0, [])
            now = now._replace(question=_which_trees(asked, example, before))
        yield now

    tree = _code_tree(example)
    if len(forests) == 1:
        sentence = "A lone symbol has nothing to join, but it still needs a codeword of one bit."
    else:
        sentence = (
            "Every leaf keeps its depth, but the shallowest go to the left, and those of one depth "
            "in their first order, so that a reader can rebuild the tree from the depths alone."
        )
    yield picture(sentence, tree, 0, [])
    for index, symbol in enumerate(_in_code_order(example.code)):
        word = example.code.words[symbol]
        sentence = (
            f"The path to {example.name(symbol)} spells its codeword, {word}, as a left branch "
            "is 0 and a right one is 1."
        )
        now = picture(sentence, tree, index + 1, [*_path(example, word), f"word{symbol}"])
        prompt = f"What is the codeword for {example.name(symbol)}?"
        question = _which_bits(picture(prompt, tree, index, [f"leaf{symbol}"]), word)
        yield now._replace(moves=[(f"leaf{symbol}", f"word{symbol}")], question=question)


def _which_trees(asked: Step, example: Example, forest: list[Node]) -> Question:
    """Return the question of a merge. Any two trees with the least weights are right."""

    weights = {str(node.weight) for node in forest}

    def letters(node: Node) -> str:
        if node.is_leaf:
            return example.draw(node.order, "").text
        return "".join(map(letters, node.children))

    def names(node: Node) -> list[str]:
        """A letter that is also some tree's weight is read as that weight."""
        ways = [str(node.weight), f"{letters(node)} ({node.weight})"]
        return ways if letters(node) in weights else [*ways, letters(node)]

    least = [node.weight for node in forest[:2]]
    pairs = []
    for one in forest:
        partners = [
            other
            for other in forest
            if other != one and sorted([one.weight, other.weight]) == least
        ]
        if partners:
            pairs.append((names(one), [name for other in partners for name in names(other)]))
    hint = "Take the two lightest. A tree weighs what its top says, and a lone leaf is a tree too."
    picks = [(_key(node), str(node.weight)) for node in sorted(forest, key=_first_symbol)]
    return scene.question(asked, answers.pair(f"{least[0]} and {least[1]}", pairs), hint, picks)


def _which_bits(asked: Step, word: str) -> Question:
    hint = "Go from the root down to its leaf, and write the bit on each branch."
    return scene.question(asked, answers.bits(word), hint)


def writing(example: Example) -> Iterator[Step]:
    """Yield the steps from the symbols to the bytes."""
    message, (counts, _, words, bits), _, name = example
    tree, padded = _code_tree(example), _padded(bits)
    symbols = symbols_strip(example)  # A table of the codewords would hold every answer.

    def picture(sentence: str, start: int, end: int, lit: Sequence[str] = ()) -> Step:
        right = [symbols, scene.bits("writing", padded, start, end)]
        return step(sentence, [tree.panel], right, [packed(example, end)], lit, links=tree.links)

    done = 0
    for at, symbol in enumerate(message):
        word = words[symbol]
        start, done = done, done + len(word)
        if done // 8 > start // 8:
            result = "which completes a byte"
        else:
            result = "and needs no separator, as no codeword starts another"
        prompt = f"Which bits are written for symbol {at + 1}, {name(symbol)}?"
        asked = picture(prompt, start, start, [f"symbol{at}"])
        lit = [f"symbol{at}", *_path(example, word)]
        now = picture(f"Next, {name(symbol)} is written as {word}, {result}.", start, done, lit)
        yield now._replace(moves=[(f"leaf{symbol}", "bits")], question=_which_bits(asked, word))
    if padded != bits:
        sentence = "Zeros fill the last byte, because a file holds only whole bytes."
        yield picture(sentence, done, len(padded))
    sentence = (
        f"That is {plural(done, 'bit')} for {plural(len(message), 'symbol')}, or "
        f"{done / len(message):.2f} each, and no table of codewords can beat the entropy, "
        f"{huffman.entropy(counts):.2f}."
    )
    yield picture(sentence, len(padded), len(padded))


def reading(example: Example, written: Callable[[int], Dump]) -> Iterator[Step]:
    """Yield the steps from the bits to the symbols. `written` gives the output of so many."""
    tree, padded = _code_tree(example), _padded(example.code.bits)

    def picture(sentence: str, start: int, end: int, decoded: int, lit: list[str]) -> Step:
        right = [scene.bits("reading", padded, start, end), symbols_strip(example, decoded)]
        dumps = [packed(example, end + 7)._replace(is_input=True), written(decoded)]
        return step(sentence, [tree.panel], right, dumps, lit, links=tree.links)

    sentence = "A reader rebuilds the tree from the depths of its leaves, and starts at the root."
    yield picture(sentence, 0, 0, 0, _path(example, ""))
    labels = {one: example.draw(one, "").text for one in _in_code_order(example.code)}
    picks = [(f"leaf{one}", label) for one, label in labels.items()]
    hint = "Start at the root and at the lit bit, and take a branch for each bit, down to a leaf."
    done = 0
    for at, symbol in enumerate(example.message):
        word = example.code.words[symbol]
        walk = []
        for count in range(1, len(word) if at < _SLOW_SYMBOLS else 0):
            turn = "A 0 leads left" if word[count - 1] == "0" else "A 1 leads right"
            sentence = f"{turn}, but not yet to a leaf, so another bit is needed."
            walk.append(picture(sentence, done, done + count, at, _path(example, word[:count])))
        reason = f"The path {word} ends at a leaf, so {example.name(symbol)} is written"
        then = "" if at == len(example.message) - 1 else ", and the walk goes back to the root"
        lit = [*_path(example, word), f"symbol{at}"]
        now = picture(f"{reason}{then}.", done, done + len(word), at + 1, lit)
        asked = picture("Which symbol do the next bits give?", done, done + 1, at, [])
        answer = answers.symbol(labels[symbol], f"code {labels[symbol]}")
        question = scene.question(asked, answer, hint, picks)
        if walk:
            question = question._replace(reason=f"{reason}.")
        walk.append(now._replace(moves=[(f"leaf{symbol}", f"symbol{at}")]))
        yield walk[0]._replace(question=question)
        yield from walk[1:]
        done += len(word)
    count = len(example.message)
    sentence = f"The reader stops, because a file also stores how many symbols it has, here {count}"
    if done < len(padded):
        sentence += "; without that, it could take the padding for codewords"
    yield picture(f"{sentence}.", done, len(padded), count, [])


def _padded(bits: str) -> str:
    return bits + "0" * (-len(bits) % 8)


def _in_code_order(code: Code) -> list[int]:
    used = [symbol for symbol, word in enumerate(code.words) if word]
    return sorted(used, key=code.words.__getitem__)


def _codewords(example: Example, shown: int) -> Panel:
    tiles = [
        tile(example.code.words[symbol], f"word{symbol}", example.draw(symbol, "").text)
        for symbol in _in_code_order(example.code)
    ]
    return scene.strip("Codewords", tiles, shown)


def _key(node: Node) -> str:
    return f"leaf{node.order}" if node.is_leaf else f"merge{node.order}"


def _first_symbol(node: Node) -> int:
    return node.order if node.is_leaf else min(map(_first_symbol, node.children))


def _forest(example: Example, forest: list[Node]) -> _Drawing:
    """Return the trees side by side. Each leaf has a column, and a parent is over its children."""
    nodes: list[Placed] = []
    links: list[Link] = []
    leaves = 0

    def place(node: Node, depth: int) -> float:
        nonlocal leaves
        if node.is_leaf:
            x: float = leaves
            leaves += 1
            drawn = example.draw(node.order, _key(node))._replace(note=str(node.weight))
        else:
            x = sum(place(child, depth + 1) for child in node.children) / 2
            drawn = tile(node.weight, _key(node), style="joint")
            links.extend(Link(_key(node), _key(child), "", "branch") for child in node.children)
        nodes.append(Placed(drawn, x, depth))
        return x

    # In order of weight, the picture would give the next merge away.
    for root in sorted(forest, key=_first_symbol):
        place(root, 0)
    return _Drawing(scene.tree("Tree" if len(forest) == 1 else "Forest", nodes), links)


def _code_tree(example: Example) -> _Drawing:
    """Return the tree whose paths are the canonical codewords."""
    words, in_order = example.code.words, _in_code_order(example.code)
    nodes: list[Placed] = []
    links: list[Link] = []

    def place(path: str) -> float:
        key = _path(example, path)[-1]
        if path and path in words:
            symbol = words.index(path)
            x: float = in_order.index(symbol)
            drawn = example.draw(symbol, key)
        else:
            bits = "01" if len(in_order) > 1 else "0"
            x = sum(place(path + bit) for bit in bits) / len(bits)
            drawn = tile("", key, style="joint bare")
            links.extend(Link(key, _path(example, path + bit)[-1], bit, "branch") for bit in bits)
        nodes.append(Placed(drawn, x, len(path)))
        return x

    place("")
    return _Drawing(scene.tree("Tree", nodes), links)


def _path(example: Example, bits: str) -> list[str]:
    """Return the keys of the nodes that some bits pass, from the root on."""
    keys = [f"path{bits[:count]}" for count in range(len(bits) + 1)]
    if bits and bits in example.code.words:
        keys[-1] = f"leaf{example.code.words.index(bits)}"
    return keys
