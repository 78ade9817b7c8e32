"""Restores all of a damaged archive that can be proved right, a member at a time.

All text goes through the ordinary reader, with every one of its checks. It is only given patched
bytes once those are confirmed: a trial has restored the whole member, up to its end record.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from .. import chain, header
from .._base.records import NamedTuple
from .._ph3 import container
from . import repair
from .archive import Archive, header_offsets
from .repair import Member, Patch

_CHUNK = 1 << 20
_SPARE_TRIALS = 8  # For each member, beyond one for each repair that has rival candidates.

# A vain search for a repair takes about 10 ms, and a file could ask for one every few bytes. So
# after this many losses, only one more search is allowed for every so many bytes.
_FREE_LOSSES, _BYTES_PER_LOSS = 128, 1 << 14

Repaired = NamedTuple("Repaired", [("offset", int)])

# The archive's bytes from `start` to before `stop` gave no text. `text_size` bytes came before
# them.
Lost = NamedTuple("Lost", [("start", int), ("stop", int), ("text_size", int)])

Report = Callable[["Repaired | Lost"], None]


def recover(
    archive: Archive, report: Report, max_size: int | None, jobs: int | None
) -> Iterator[bytes]:
    """Yield the text that can be proved right, and report each repair and each loss."""
    if archive.size == 0:
        raise ValueError("empty, not a phase 3 file")
    if header.phase_of(archive.read(0, header.SIZE)) in (1, 2):
        raise ValueError("only a .ph3 file has checksums to recover by; leave out --recover")
    lost: Lost | None = None  # Losses with nothing between them are reported as one.
    for event in _events(archive, max_size, jobs):
        if isinstance(event, Lost) and lost and event.start <= lost.stop + container.HEADER_SIZE:
            lost = lost._replace(stop=event.stop)
            continue
        if lost:
            report(lost)
            lost = None
        if isinstance(event, Lost):
            lost = event
        elif isinstance(event, Repaired):
            report(event)
        else:
            yield event
    if lost:
        report(lost)


def _events(
    archive: Archive, max_size: int | None, jobs: int | None
) -> Iterator[bytes | Repaired | Lost]:
    next_header = _header_finder(archive)
    start = text_size = loss_count = 0
    while start < archive.size:
        room = None if max_size is None else max_size - text_size
        is_thorough = loss_count < _FREE_LOSSES + start // _BYTES_PER_LOSS
        member = repair.walk(archive, start, next_header, is_thorough)
        member, patches = _confirmed(archive, member, room, jobs)
        yield from (Repaired(patch.offset) for patch in patches)

        damage_offset: int | None = start
        if member.stop > start + container.HEADER_SIZE:  # There is more to it than a header.
            try:
                for text in _restored(_patched(archive, member, patches), room, jobs):
                    text_size += len(text)
                    yield text
                damage_offset = None
            except ValueError as error:
                if (offset := _damaged_check_byte(error)) is None:
                    damage_offset = _damage_offset(member, error)
                else:
                    damage_offset = None
                    yield Repaired(start + offset)

        if damage_offset is None:
            start = repair.next_member(archive, member.stop)
        else:
            start = next_header(start + 1)
            yield Lost(min(damage_offset, start), start, text_size)
            loss_count += 1


def _header_finder(archive: Archive) -> Callable[[int], int]:
    """Return next_header(offset), which never goes back, and gives the size if there is none."""
    offsets = header_offsets(archive, 0, archive.size)
    found = -1

    def next_header(offset: int) -> int:
        nonlocal found
        while found < min(offset, archive.size):
            found = next(offsets, archive.size)
        return found

    return next_header


def _confirmed(
    archive: Archive, member: Member, room: int | None, jobs: int | None
) -> tuple[Member, list[Patch]]:
    """Return the patches that are proved, and the member cut short before any other repair."""
    repairs = member.repairs
    doubtful = [one for one in repairs if not one.is_sure]
    if doubtful and member.has_end:
        patches = _search(archive, member, room, jobs)
        if patches is not None:
            return member, patches
    if doubtful:
        member = member._replace(stop=doubtful[0].offset, has_end=False)
    return member, [one.candidates[0] for one in repairs if one.offset < member.stop]


def _search(
    archive: Archive, member: Member, room: int | None, jobs: int | None
) -> list[Patch] | None:
    """Return one candidate from each repair, such that the whole member restores."""
    repairs = member.repairs
    choices = [0] * len(repairs)
    for _ in range(_SPARE_TRIALS + sum(len(one.candidates) > 1 for one in repairs)):
        patches = [one.candidates[choice] for one, choice in zip(repairs, choices)]
        failed_before = _trial(archive, member, patches, room, jobs)
        if failed_before is None:
            return patches
        # Suspect the latest choice before the failure that has a candidate left.
        suspects = [
            index
            for index, one in enumerate(repairs)
            if one.offset < failed_before and choices[index] + 1 < len(one.candidates)
        ]
        if not suspects:
            break
        index = suspects[-1]
        choices[index] += 1
        choices[index + 1 :] = [0] * (len(choices) - index - 1)
    return None


def _trial(
    archive: Archive, member: Member, patches: list[Patch], room: int | None, jobs: int | None
) -> int | None:
    """Return None if the member restores with these patches, or else how far it had been read."""
    offset = member.start

    def counted() -> Iterator[bytes]:
        nonlocal offset
        for chunk in _patched(archive, member, patches):
            offset += len(chunk)
            yield chunk

    try:
        for _text in _restored(counted(), room, jobs):
            pass
    except ValueError as error:
        if _damaged_check_byte(error) is None:
            return offset
    return None


def _patched(archive: Archive, member: Member, patches: list[Patch]) -> Iterator[bytes]:
    for start in range(member.start, member.stop, _CHUNK):
        chunk = bytearray(archive.read(start, min(_CHUNK, member.stop - start)))
        for offset, byte in patches:
            if start <= offset < start + len(chunk):
                chunk[offset - start] = byte
        yield bytes(chunk)


def _restored(chunks: Iterator[bytes], room: int | None, jobs: int | None) -> Iterator[bytes]:
    return chain.decompress_stream(chunks, room, jobs=jobs, read_ahead=True)


def _damaged_check_byte(error: ValueError) -> int | None:
    """Return its offset in the member, if the only fault is one byte of the end record's check.

    All the text has come out by then. An error that is no damage at all is raised again.
    """
    if hasattr(error, "max_size"):
        raise error
    wrong_offsets: list[int] = getattr(error, "wrong_offsets", [])
    return wrong_offsets[0] if len(wrong_offsets) == 1 else None


def _damage_offset(member: Member, error: ValueError) -> int:
    if not member.has_end:
        return member.stop
    end_offset: int = getattr(error, "end_offset", 0)  # Without it, the place is unknown.
    return member.start + end_offset
