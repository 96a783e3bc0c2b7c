"""The folder that holds real data, and checked downloads into it."""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from .._utils._messages import import_extra

_PAUSES = (0.5, 2)  # seconds before each further attempt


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
            _fetch(pooch.HTTPDownloader(timeout=30), url, fetched)
            check(fetched)
            fetched.replace(target)
    except (OSError, ValueError) as error:
        raise OSError(f"Could not download {url}: {error}\n{advice}") from error


def _fetch(downloader: Callable[..., object], url: str, path: Path) -> None:
    """Try again after a broken connection or a busy server, but not after a refusal."""
    for pause in (*_PAUSES, None):
        try:
            downloader(url, str(path), None)
            return
        except OSError as error:
            status = getattr(getattr(error, "response", None), "status_code", 500)
            if pause is None or (status < 500 and status not in (408, 429)):
                raise
            time.sleep(pause)
