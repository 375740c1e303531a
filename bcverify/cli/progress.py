"""A line of progress on standard error, when that is a terminal."""

import sys
from collections.abc import Iterator, Sequence, Sized
from contextlib import contextmanager, suppress

from bcverify.cli.output import console, printable
from bcverify.report.rounding import format_bound
from bcverify.search.schedule import Watcher
from bcverify.search.search import Search
from bcverify.spec.quoting import label


@contextmanager
def progress(finished: Sized, total: int) -> Iterator[Watcher | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
    from rich.table import Column

    terminal = console(err=True)
    plain = terminal.options.ascii_only or terminal.legacy_windows
    rest = Column(no_wrap=True, ratio=1, overflow="crop" if plain else "ellipsis")
    text = TextColumn("{task.description}", markup=False, table_column=rest)
    columns = (SpinnerColumn("line" if plain else "dots"), TimeElapsedColumn(), text)
    display = Progress(*columns, console=terminal, transient=True, expand=True)
    line = display.add_task("starting", total=None)

    def watch(searches: Sequence[Search]) -> None:
        count = f"{len(finished)} of {total} done; " if total > 1 else ""
        display.update(line, description=count + printable(_activity(searches[0])))

    display.start()
    try:
        yield watch
    finally:
        with suppress(OSError):  # the terminal may have hung up
            display.stop()


def _activity(search: Search) -> str:
    best = search.bound
    so_far = f" (best so far: {format_bound(best)})" if best > 0 else ""
    left = f", {search.parts_left:,} parts left" if search.parts_left > 1 else ""
    tasks = "; ".join(dict.fromkeys(map(str, [*search.running])))  # parts often share a template
    return f"{label(search.spec.name)}{so_far}{left}: {f'trying {tasks}' if tasks else 'planning'}"
