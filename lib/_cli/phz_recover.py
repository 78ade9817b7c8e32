"""phz --recover: one file through recovery.py, with a line for each repair and each loss."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable
from contextlib import ExitStack

from .._archive import members, recovery
from .._base import header
from .._base.streams import Stream, Transform
from . import command, convert, output, phz_actions, phz_names, source
from .convert import OpenFile


def recover_file(args: argparse.Namespace, path: str) -> bool:
    """Write the text that passes every check, or with -t just report. Return whether it is all."""
    losses: list[recovery.Lost] = []

    def report(event: recovery.Repaired | recovery.Lost) -> None:
        if isinstance(event, recovery.Lost):
            losses.append(event)
            command.say(f"{source.label(path)}: {_loss(event)}")
        elif args.verbosity > 0:
            command.say(f"{source.label(path)}: byte {event.offset}: repaired")

    with ExitStack() as stack:
        origin = OpenFile(path, stack.enter_context(source.opened(path)))
        phz_actions.refuse_terminal(origin.descriptor, args)
        target = None if args.test else _open_output(args, origin, stack, lambda: not losses)
        damaged = members.from_file(stack.enter_context(source.seekable(origin.descriptor)))

        # Recovery jumps about in the input, so it has no use for the stream that it is given.
        def transform(_stream: object) -> Stream:
            block_size = header.stated_block_size(damaged.read(0, header.SIZE))
            jobs = phz_actions.jobs_for_blocks(args, block_size)
            return recovery.recover(damaged, report, args.max_size, jobs)

        guarded: Transform = transform
        if target and not args.force:
            guarded = convert.text_only_on_terminal(
                transform, target, binary=False, advice=phz_actions.TERMINAL_ADVICE
            )
        written = convert.copy(origin, target, guarded, watch=None, salvage_advice=None).written
        if losses and written == 0 and target and output.is_temporary(*target):
            raise ValueError(f"no text was recovered, so {target.path} is not written")
    if args.verbosity > 1:
        command.note(f"{source.label(path)}: {written} bytes recovered")
    return not losses


def _open_output(
    args: argparse.Namespace, origin: OpenFile, stack: ExitStack, is_whole: Callable[[], bool]
) -> OpenFile:
    status = os.fstat(origin.descriptor)
    name = phz_names.output_for(origin.path, args, status)
    opened = phz_actions.opened_output(args, name, origin.path, status, is_whole)
    return OpenFile(name, stack.enter_context(opened))


def _loss(lost: recovery.Lost) -> str:
    if lost.start == lost.stop:
        place = f"byte {lost.start}: cut short"
    elif lost.start + 1 == lost.stop:
        place = f"byte {lost.start}: skipped as damaged"
    else:
        place = f"bytes {lost.start} to {lost.stop - 1}: skipped as damaged"
    return f"{place}; text may be missing at byte {lost.text_size} of the output"
