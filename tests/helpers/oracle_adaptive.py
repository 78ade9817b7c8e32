"""A decoder for method 5, from docs/formats/adaptive.md. Nothing here uses lib/."""

from collections import defaultdict
from types import SimpleNamespace

P = [100 * n for n in (240, 0, 60, 85, 104, 120, 134, 147, 159, 170, 180, 190, 199, 208, 216, 224)]
L = [100 * n for n in (0, 21, 33, 42, 49, 55, 59, 63, 74, 95, 116, 137, 158, 180, 201, 222)]
RATES = {
    "places": (250, 1250),
    "followers": (2200, 0),
    "lately": (1900, 3800),
    "often": (6100, 15700),
    "place": (8900, 15700),
    "high": (2250, 15700),
    "high after": (2500, 3800),
    "low": (3800, 15700),
    "low lately": (11400, 15700),
    "low after": (6800, 9800),
    "own lengths": (1600, 1500),
    "usual length": (250, 8300),
    "last lengths": (400, 1500),
    "length trend": (400, 3800),
    "top digits": (1600, 9800),
}
SLOW = {"places", "usual length", "last lengths", "length trend"}
STARTS = {
    "places": [0] + [-p // 5 for p in P[1:]],
    "lately": [4550] * 16,
    "often": [6150] * 16,
    "place": [-1500] * 16,
    "own lengths": [-n * 5 // 4 for n in L],
}
TRAITS = {  # Start, centre, gain, decay, kept.
    "lately": (0, 12000, 530, 370, 62),
    "often": (0, 25600, 46, 11, 237),
    "place": (24000, 9650, 200, 0, 256),
}
ALL = range(16)


def plus(a, b):
    return max(-32768, min(32767, a + b))


def times(a, b):
    return (a * b + 16384) // 32768


def shift_in(s):
    s.value = s.value * 256 + (s.code[s.read] if s.read < len(s.code) else 0)
    s.read += 1


def narrow(s, start, size):
    s.value, s.range = s.value - start, size
    while s.range < 2**24:
        s.range *= 256
        shift_in(s)


def plain_bits(s, n):
    step = s.range // 2**n
    number = s.value // step
    assert number < 2**n
    narrow(s, step * number, step)
    return number


def decide(s, rows, ruled_out=()):
    score = [0] * 16
    for lanes in rows:
        score = [plus(score[i], lanes[i]) for i in ALL]
    for i in ruled_out:
        score[i] = -32768
    gap = [min(max(score) - score[i], 32767) for i in ALL]
    weight = [(4095 - g % 2048) // 2 ** (g // 2048) for g in gap]
    unit = 32751 * 512 // (sum(weight) // 8 + 1)
    end = [sum(weight[: i + 1]) * unit // 4096 + i + 1 for i in ALL] + [0]
    step = s.range // 2**15
    outcome = min(i for i in ALL if end[i] > s.value // step)
    assert outcome not in ruled_out
    narrow(s, step * end[outcome - 1], step * (end[outcome] - end[outcome - 1]))
    return outcome, [32767 * (i == outcome) - weight[i] * unit // 4096 for i in ALL]


def row(s, table, context):
    return s.rows.setdefault((table, context), list(STARTS.get(table, [0] * 16)))


def learn(s, table, lanes, errors):
    r = RATES[table][0] + RATES[table][1] * 13 // (13 + s.n // 256)
    for i in ALL:
        slow = (times(errors[i], r) + 7 * s.n % 16) // 16
        lanes[i] = plus(lanes[i], slow if table in SLOW else times(errors[i], r // 16))


def mix(s, contexts, ruled_out=()):
    outcome, errors = decide(s, [row(s, *one) for one in contexts.items()], ruled_out)
    for table, context in contexts.items():
        learn(s, table, row(s, table, context), errors)
    return outcome


def read_place(s):
    places = row(s, "places", 16 * s.last_place + s.place_trend // 2048)
    signs = {name: [s.traits[name][c] - TRAITS[name][1] for c in s.list] for name in TRAITS}
    followers = [s.follows[s.list[0], s.list[i]] if i < 8 else 0 for i in ALL]
    weighted = [list(map(times, row(s, name, 0), signs[name])) for name in TRAITS]
    place, errors = decide(s, [places, *weighted, followers])
    learn(s, "places", places, errors)
    learn(s, "followers", followers, errors)
    s.follows.update({(s.list[0], s.list[i]): followers[i] for i in range(8)})
    for name in TRAITS:
        learn(s, name, row(s, name, 0), list(map(times, errors, signs[name])))
    return place


def read_escape(s):
    high = mix(s, {"high": 0, "high after": s.list[0]})
    contexts = {"low": high, "low lately": high, "low after": 16 * s.list[0] + high}
    byte = 16 * high + mix(s, contexts, [i for i in ALL if 16 * high + i in s.list])
    s.rows["low lately", high] = [plus(x, times(x, -650)) for x in row(s, "low lately", high)]
    for name in TRAITS:
        s.traits[name][byte] = s.traits[name][byte] * TRAITS[name][4] // 256
    return byte


def read_pair(s):
    place = read_place(s)
    byte = s.list[place] if place else read_escape(s)
    contexts = {
        "own lengths": byte,
        "usual length": 32 * place.bit_length() + s.usual[byte] // 1024,
        "last lengths": s.last_lengths,
        "length trend": 32 * (s.traits["lately"][byte] // 2048) + s.length_trend // 1024,
    }
    repeats = length = mix(s, contexts)
    if length >= 8:
        digits = length - 4 + (plain_bits(s, 4) if length == 15 else 0)
        repeats = 8 + mix(s, {"top digits": length}, range(8, 16))
        while n := min(digits - repeats.bit_length(), 15):
            repeats = repeats * 2**n + plain_bits(s, n)

    s.list.pop(place or 15)
    for name, (_, _, gain, decay, _) in TRAITS.items():
        trait = s.traits[name]
        for other in s.list:
            trait[other] += times(trait[other], -decay)
        trait[byte] += ((P[place] if name == "place" else 32767) - trait[byte]) * gain // 1024
    s.list.insert(0, byte)
    s.place_trend += (P[place] - s.place_trend) * 700 // 1024
    s.usual[byte] += (L[length] - s.usual[byte]) * 226 // 1024
    s.length_trend += (L[length] - s.length_trend) * 77 // 1024
    s.last_place, s.last_lengths, s.n = place, 16 * (s.last_lengths % 16) + length, s.n + 1
    return bytes([byte]) * (1 + repeats)


def column(code, size):
    s = SimpleNamespace(code=code, read=0, value=0, range=2**32 - 1, n=0, rows={})
    s.list, s.follows, s.usual = list(range(256, 272)), defaultdict(int), [0] * 256
    s.traits = {name: [TRAITS[name][0]] * 272 for name in TRAITS}
    s.last_place = s.place_trend = s.last_lengths = s.length_trend = 0
    for _ in range(4):
        shift_in(s)
    out = bytearray()
    while len(out) < size:
        out += read_pair(s)
    assert len(out) == size and s.read == len(code) + 3
    return bytes(out)
