"""The line of progress that the commands show on a terminal."""

import shutil
from typing import Any


def status_line(bar_format: str, **details: Any) -> Any:
    """A tqdm that leaves nothing behind, and is silent where standard error is no terminal."""
    from tqdm import tqdm

    columns, rows = shutil.get_terminal_size()  # tqdm hides on a terminal that gives no size
    return tqdm(
        bar_format=bar_format, leave=False, disable=None, ncols=columns, nrows=rows, **details
    )
