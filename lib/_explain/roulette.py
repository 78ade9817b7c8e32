"""The demonstration from Ruby Quiz 94: spins of a wheel, sent through the Golomb code."""

from __future__ import annotations

import random
import zlib
from collections.abc import Iterator

from .. import golomb
from .._texts import events

WIN = 36 / 37  # Every pocket but the zero.


def report(
    length: int, seed: int | None, probability: float, exponent: int | None
) -> Iterator[str]:
    """Yield the lines of the quiz's report. Raise ValueError after them if a check failed."""
    wheel = random.Random(seed)
    spins = [wheel.random() < probability for _ in range(length)]
    if exponent is None:
        exponent = golomb.exponent_for(probability)
    group = 1 << exponent
    data = golomb.encode(spins, exponent)
    deflated = zlib.compress(events.from_flags(spins))

    # The same again, but sent a spin at a time and received a byte at a time.
    send = golomb.encoder(exponent)
    sent = b"".join(send([spin]) for spin in spins) + send(last=True)
    receive = golomb.decoder()
    received = []
    for byte in sent:
        _, new_spins = receive(bytes([byte]))
        received += new_spins

    checks = [golomb.decode(data) == spins, golomb.decode(sent) == spins, received[:-1] == spins]
    whole, buffered, live = ("yes" if passed else "NO" for passed in checks)

    yield f"Probability : {probability:.15g}"
    yield f"Approx. with: {0.5 ** (1 / group):.15g}"
    yield f"Exponent: {exponent} (p**{group} = 1/2; m = 2 ** e = {group})"
    yield f"Decoded correctly? {whole}"
    yield f"Original size: {length}"
    yield f"Compressed to: {len(data)} bytes ({len(data) / length:.1%})"
    yield f"Compare to {len(deflated)} bytes using deflate..."
    yield "Testing buffered encoder/decoder"
    yield f"Decoded correctly? (b) {buffered}"
    yield f"Decoded correctly? (c) {live}"
    if not all(checks):
        raise ValueError("a round trip failed")
