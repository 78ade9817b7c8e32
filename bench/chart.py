"""The chart of size against speed, as SVG."""

from __future__ import annotations

import math
from collections.abc import Iterator
from html import escape

from .race import Result

_PANEL, _HEIGHT, _MARGIN = 470, 380, 56
_LABEL_WIDTH, _LABEL_HEIGHT = 6.5, 13  # For each character, and each line.


def svg(results: dict[str, Result]) -> str:
    """Return a panel for each direction. Our own commands are blue."""
    parts = [
        *_panel(results, "there", "Compressing", 0),
        *_panel(results, "back", "Restoring", _PANEL),
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{2 * _PANEL}" height="{_HEIGHT}" '
        'font-family="sans-serif" font-size="11">\n'
        '<rect width="100%" height="100%" fill="white"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )


def _text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"{more}>{escape(words)}</text>'


def _panel(results: dict[str, Result], way: str, title: str, left: int) -> Iterator[str]:
    points = {
        name: (math.log10(one["input"] / one[way] / 1e6), 100 * one["size"] / one["input"])
        for name, one in results.items()
    }
    speeds, sizes = zip(*points.values())
    slow, fast = min(speeds) - 0.15, max(speeds) + 0.45
    small, large = math.floor(min(sizes) - 0.5), math.ceil(max(sizes) + 0.5)
    start, end, top, bottom = left + _MARGIN, left + _PANEL - 16, 40, _HEIGHT - _MARGIN

    def place(speed: float, size: float) -> tuple[float, float]:
        across, up = (speed - slow) / (fast - slow), (size - small) / (large - small)
        return start + across * (end - start), bottom - up * (bottom - top)

    heading = f"{title} the large text: lower right is better"
    yield _text((start + end) / 2, 22, heading, more=' font-size="13" font-weight="bold"')
    yield _text((start + end) / 2, bottom + 36, "speed in MB/s (logarithmic)")
    middle = (top + bottom) // 2
    turned = f' transform="rotate(-90 {left + 16} {middle})"'
    yield _text(left + 16, middle, "size, as a share of the original", more=turned)
    for size in range(small, large + 1, 2):
        y = place(slow, size)[1]
        yield f'<path d="M{start} {y:.0f}H{end}" stroke="#ddd"/>' + _text(
            start - 6, y + 4, f"{size}%", "end"
        )
    for speed in (digit * 10**power for power in range(4) for digit in (1, 2, 5)):
        if slow <= math.log10(speed) <= fast:
            x = place(math.log10(speed), small)[0]
            yield f'<path d="M{x:.0f} {top}V{bottom}" stroke="#ddd"/>' + _text(
                x, bottom + 16, str(speed)
            )

    dots = {name: place(*point) for name, point in points.items()}
    taken = [(x - 4, y, 8.0) for x, y in dots.values()]
    for name, (x, y) in dots.items():
        colour = "#1560bd" if name.startswith("phz") else "#555"
        yield f'<circle cx="{x:.0f}" cy="{y:.0f}" r="4" fill="{colour}"/>'
        label_x, label_y, width = _free_spot(x, y, len(name) * _LABEL_WIDTH, taken)
        taken.append((label_x, label_y, width))
        yield _text(label_x + width / 2, label_y + 4, name, more=f' fill="{colour}"')


def _free_spot(
    x: float, y: float, width: float, taken: list[tuple[float, float, float]]
) -> tuple[float, float, float]:
    """Return the left end, middle height and width of a label that is clear of the others."""
    beside = [(x + 6, y), (x - 6 - width, y)]
    around = [(at, y + rise) for rise in (14, -14) for at in (x - width / 2, x - 6, x + 6 - width)]
    for left, middle in beside + around:
        if not any(
            left < other + size and other < left + width and abs(middle - height) < _LABEL_HEIGHT
            for other, height, size in taken
        ):
            return left, middle, width
    return x + 6, y, width
