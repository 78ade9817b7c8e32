"""The demonstration from Ruby Quiz 94: spins of a wheel, sent through the Golomb code."""

from __future__ import annotations

import random
import zlib
from collections.abc import Iterator

from . import events, golomb

WIN = 36 / 37  # Every pocket but the zero.


def report(
    length: int, seed: int | None, probability: float, exponent: int | None
) -> Iterator[str]:
    """Yield the lines of the quiz's report. Raise ValueError after them if a check failed."""
    wheel = random.Random(seed)
    spins = [wheel.random() < probability for _ in range(length)]
    exponent = golomb.exponent_for(probability) if exponent is None else exponent
    group = 1 << exponent
    data = golomb.encode(spins, exponent)
    deflated = zlib.compress(events.from_flags(spins))

    send, receive = golomb.encoder(exponent), golomb.decoder()
    sent = b"".join(send([spin]) for spin in spins) + send(last=True)
    received = [spin for byte in sent for spin in receive(bytes([byte]))[1]]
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
