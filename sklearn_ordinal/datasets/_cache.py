"""The folder that holds real data, and checked downloads into it."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from .._utils._extras import import_extra


def data_folder(data_home: str | os.PathLike[str] | None, name: str) -> Path:
    home = data_home or os.environ.get("SKLEARN_ORDINAL_DATA")
    return Path(home or "~/sklearn_ordinal_data").expanduser() / name


def download(
    url: str, target: Path, check: Callable[[Path], object], advice: str
) -> None:
    """Fetch `url`. It reaches `target` only whole, and only if `check` accepts it."""
    try:
        pooch = import_extra("pooch", "eeg")
    except ImportError as error:
        raise ImportError(f"{error} {advice}") from error
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".") as folder:
            fetched = Path(folder, target.name)
            pooch.HTTPDownloader(timeout=30)(url, str(fetched), None)
            check(fetched)
            fetched.replace(target)
    except (OSError, ValueError) as error:
        raise OSError(f"Could not download {url}: {error}\n{advice}") from error
