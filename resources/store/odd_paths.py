"""Writing a DuckDB file under a path with `?` in it, which DuckDB takes for a URL's query when it names its log."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from resources.files import flush

_ARRAYS = "scratch"


@contextmanager
def path_for_writing(database: Path) -> Iterator[Path]:
    """The path itself, or else a copy elsewhere that takes the file's place once DuckDB has closed it."""
    if "?" not in str(database.resolve()):
        yield database
        return
    with tempfile.TemporaryDirectory(prefix="fleetlife-") as scratch:
        copy = Path(scratch) / database.name.replace("?", "_")
        if database.exists():
            shutil.copyfile(database, copy)
        if database.parent.name == ".state":
            # The store's arrays are found beside its file, and a later run may need them.
            (arrays := database.resolve().with_name(_ARRAYS)).mkdir(exist_ok=True)
            copy.with_name(_ARRAYS).symlink_to(arrays)
        try:
            yield copy
        finally:
            # A log that is left means that DuckDB failed to close the copy, and the file as it was is the sound one.
            if copy.exists() and not copy.with_name(f"{copy.name}.wal").exists():
                draft = database.with_name(f".{database.name}.draft")
                shutil.copyfile(copy, draft)
                flush(draft)
                draft.replace(database)
