from http.server import SimpleHTTPRequestHandler

import pytest

from sklearn_ordinal.datasets import _cache


@pytest.mark.parametrize(
    ("statuses", "n_left", "succeeds"),
    [
        ([503], 0, True),
        ([429, 502], 0, True),
        ([503] * 4, 1, False),
        ([404] * 2, 1, False),
    ],
)
def test_a_busy_server_is_asked_again(
    statuses, n_left, succeeds, server, tmp_path, monkeypatch
):
    (folder, url), serve, statuses = (
        server,
        SimpleHTTPRequestHandler.do_GET,
        list(statuses),
    )
    (folder / "a").write_text("whole")
    monkeypatch.setattr(_cache, "_PAUSES", (0, 0))
    monkeypatch.setattr(
        SimpleHTTPRequestHandler,
        "do_GET",
        lambda self: self.send_error(statuses.pop(0)) if statuses else serve(self),
    )
    target = tmp_path / "cache" / "a"
    if succeeds:
        _cache.download(f"{url}/a", target, print, "")
        assert target.read_text() == "whole"
    else:
        with pytest.raises(OSError, match="Could not download"):
            _cache.download(f"{url}/a", target, print, "")
        assert not any(target.parent.iterdir())
    assert len(statuses) == n_left
