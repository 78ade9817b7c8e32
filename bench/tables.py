"""Results as Markdown."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .race import Result


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table under a heading. The first column is names, and the others figures."""
    lines = [columns, ["---", *["---:"] * (len(columns) - 1)], *rows]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def against(title: str, results: dict[str, Result], peer: str) -> str:
    """Return sizes and speeds as ratios to a peer's, or to the first entry's if it is missing."""
    peer = peer if peer in results else next(iter(results))
    base = results[peer]
    rows = [
        [
            name,
            f"{result['size']:,.0f}",
            f"{result['size'] / max(base['size'], 1):.3f}",
            *(f"{base[way] / result[way]:.2f}x ({result[way]:.2f} s)" for way in ("there", "back")),
            peaks(result),
        ]
        for name, result in results.items()
    ]
    columns = ["command", "bytes", "size", "compress", "restore", "peak MB"]
    return table(f"{title}: {base['input']:,.0f} bytes, against {peer}", columns, rows)


def peaks(result: Result) -> str:
    """Return the peak memory each way, in millions of bytes."""
    if not result["there_peak"]:
        return "-"
    return f"{result['there_peak'] / 1e6:.0f} / {result['back_peak'] / 1e6:.0f}"


def peak_ratios(top: Result, bottom: Result) -> str:
    """Return one result's peak memory over another's, each way."""
    if not bottom["there_peak"]:
        return "-"
    return " / ".join(f"{top[peak] / bottom[peak]:.2f}" for peak in ("there_peak", "back_peak"))


def ratios(top: Result, bottom: Result) -> list[str]:
    """Return one result's time over another's, each way."""
    return [f"{top[way] / bottom[way]:.2f}" for way in ("there", "back")]
