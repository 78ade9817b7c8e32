"""Restores all of a damaged archive that passes every check, a member at a time.

All text goes through the ordinary reader, with every one of its checks. It is only given patched
bytes once those are confirmed: a trial has restored the whole member, up to its end record.

Why a repair must be confirmed: if one byte of a frame has changed, the frame's CRC shows which. But
if several have changed, then in about 3% of large frames the CRC points to one undamaged byte. So a
repair counts only if every frame then decodes, every inverse BWT visits all its rows, and the end
record's check passes. A member with repairs is therefore restored twice. A repair to the magic, a
payload size or a check is very unlikely to be a coincidence, so it needs no trial.

Why there may be many trials: in about 6% of large frames, the CRC fits a second byte as well as the
one that changed. Decoding the frame rules out the wrong candidate, unless the frame is stored, as
it is for data that does not compress. Then only the inverse BWT of its block can tell the two
apart. The candidate with fewer changed bits is tried first, so a flipped bit seldom needs a second
trial.

The odds of a false repair: for a block of n bytes, a wrong candidate passes the inverse BWT with a
probability of about 1/n in each trial. The recovered text is then wrong.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from .._base import header
from .._base.records import NamedTuple
from .._phase3 import container
from . import chain, repair
from .members import Archive, header_offsets
from .repair import Member, Patch

_CHUNK = 1 << 20

# Only a whole block's inverse BWT tells a stored frame's rival candidates apart, so k such frames
# in one block can take 2^k trials. A member gets this many, and one more for each such frame.
# That is enough for ten in one block, which takes about 160 damaged frames on average; a block of
# the default size has only five frames. Each trial restores the member up to that block, so at
# worst a member takes as long as a thousand restores.
_SPARE_TRIALS = 1 << 10

# A vain search for a repair takes about 10 ms, and a file could ask for one every few bytes. So
# after the free ones, only one more is allowed for every 16 KiB of the archive.
_FREE_SEARCHES, _BYTES_PER_SEARCH = 128, 1 << 14

Repaired = NamedTuple("Repaired", [("offset", int)])

# The archive is of no use from `start` to before `stop`. `text_size` counts the text so far.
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
    lost: Lost | None = None  # Losses with no more than a header between them are reported as one.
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
    start = text_size = vain_searches = 0
    while start < archive.size:
        room = None if max_size is None else max_size - text_size
        may_repair = vain_searches < _FREE_SEARCHES + start // _BYTES_PER_SEARCH
        walked = repair.walk(archive, start, next_header, may_repair)
        member, patches = _confirmed(archive, walked, room, jobs)
        repaired = [patch.offset for patch in patches]

        is_whole, sound_until = False, start
        if member.stop > start + container.HEADER_SIZE:  # There is more to it than a header.
            try:
                chunks = _patched(archive, member, patches)
                for text in chain.decompress_stream(chunks, room, jobs=jobs, read_ahead=True):
                    text_size += len(text)
                    yield text
                is_whole = True
            except ValueError as error:
                _raise_if_too_long(error)
                wrong_offset = _lone_wrong_check_byte(archive, member, error)
                if wrong_offset is not None:
                    is_whole = True
                    repaired.append(wrong_offset)
                sound_until = _sound_until(member, error)

        if is_whole:
            yield from map(Repaired, repaired)
            start = repair.next_member(archive, member.stop)
            continue
        following = next_header(start + 1)
        if may_repair:  # A member before that one may just have a changed byte in its header.
            vain_searches += 1
            past_frames = max(walked.stop - container.CHECK_SIZE, start + 1)
            near = header_offsets(archive, past_frames, following, is_exact=False)
            following = next(near, following)
        lost_from = min(sound_until, following)
        if lost_from > start + container.HEADER_SIZE:  # Until a frame passes, nothing is proved.
            yield from (Repaired(offset) for offset in repaired if offset < lost_from)
        yield Lost(lost_from, following, text_size)
        start = following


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
    """Return the member and its proved patches. It is cut short at a repair that is not proved."""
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
    with_rivals = sum(len(one.candidates) > 1 for one in repairs)
    for _ in range(_SPARE_TRIALS + with_rivals):
        patches = [one.candidates[choice] for one, choice in zip(repairs, choices)]
        # Reading ahead would put the frames of later blocks under suspicion too.
        read_ahead = with_rivals == 0
        restores, read_until = _trial(archive, member, patches, room, jobs, read_ahead)
        if restores:
            return patches
        # Suspect the latest choice before the failure that has a candidate left.
        suspects = [
            index
            for index, one in enumerate(repairs)
            if one.offset < read_until and choices[index] + 1 < len(one.candidates)
        ]
        if not suspects:
            break
        index = suspects[-1]
        choices[index] += 1
        choices[index + 1 :] = [0] * (len(choices) - index - 1)
    return None


def _trial(
    archive: Archive,
    member: Member,
    patches: list[Patch],
    room: int | None,
    jobs: int | None,
    read_ahead: bool,
) -> tuple[bool, int]:
    """Return whether the member restores with these patches, and how far it was read."""
    offset = member.start

    def counted() -> Iterator[bytes]:
        nonlocal offset
        for chunk in _patched(archive, member, patches):
            offset += len(chunk)
            yield chunk

    try:
        for _text in chain.decompress_stream(counted(), room, jobs=jobs, read_ahead=read_ahead):
            pass
    except ValueError as error:
        _raise_if_too_long(error)
        return _lone_wrong_check_byte(archive, member, error) is not None, offset
    return True, offset


def _patched(archive: Archive, member: Member, patches: list[Patch]) -> Iterator[bytes]:
    for start in range(member.start, member.stop, _CHUNK):
        chunk = bytearray(archive.read(start, min(_CHUNK, member.stop - start)))
        for offset, byte in patches:
            if start <= offset < start + len(chunk):
                chunk[offset - start] = byte
        yield bytes(chunk)


def _raise_if_too_long(error: ValueError) -> None:
    if hasattr(error, "max_size"):  # That is no damage, and ends the recovery.
        raise error


def _lone_wrong_check_byte(archive: Archive, member: Member, error: ValueError) -> int | None:
    """Return the offset of the end record's one wrong byte, if that is all that the error means.

    The member's whole text has come out by then.
    """
    wrong_offsets: list[int] = getattr(error, "wrong_offsets", [])
    if len(wrong_offsets) != 1:
        return None
    offset = member.start + wrong_offsets[0]
    # Zeros from there on are likelier to have wiped out the next members than to be padding.
    past_the_end = member.stop + 1 - offset
    return None if archive.read(offset, past_the_end) == bytes(past_the_end) else offset


def _sound_until(member: Member, error: ValueError) -> int:
    if not member.has_end:
        return member.stop
    end_offset: int = getattr(error, "end_offset", 0)  # Without it, the place is unknown.
    return member.start + end_offset
