import gc
import os
import sys

# SciPy reads this on import; without it scikit-learn skips its array API check.
os.environ.setdefault("SCIPY_ARRAY_API", "1")
# Test processes run side by side, and BLAS threads would fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")
# Workers on glibc then reuse freed arrays, and fault in far fewer fresh pages.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**28))
# Tests start many interpreters, which should not each compile the same sources.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
gc.set_threshold(50_000)  # numba's compiler makes millions of small objects

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest

# The package is imported only in fixtures, so that the workers start without waiting.


def pytest_collection_modifyitems(items):
    """Start with the slowest tests, so that both workers finish together.

    Those that need a pool of processes come next, so that only one worker starts it.
    """
    items.sort(
        key=lambda item: (
            item.path.name != "test_examples.py",
            "backend" not in getattr(item, "fixturenames", ()),
        )
    )


def pytest_collection_finish():
    gc.freeze()  # what is imported by now stays, and need not be searched for garbage


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def tiny_blocks(monkeypatch):
    """Make small inputs span many blocks, and go through joblib when asked to."""
    monkeypatch.setattr("sklearn_ordinal._utils._limits.BLOCK_SIZE", 300)
    monkeypatch.setattr("sklearn_ordinal._utils._parallel.MIN_PARALLEL_NANOSECONDS", 0)


@pytest.fixture(scope="session")
def real_data():
    """Give the path of some real EEG, or skip the test."""

    def locate(name):
        home = os.environ.get("SKLEARN_ORDINAL_DATA")
        if not home or not Path(home, name).exists():
            pytest.skip(f"needs {name} in the folder SKLEARN_ORDINAL_DATA")
        return Path(home, name)

    return locate


@pytest.fixture(scope="session")
def bonn(real_data):
    from sklearn_ordinal.datasets import fetch_bonn

    return fetch_bonn(data_home=real_data("bonn").parent, download_if_missing=False)


@pytest.fixture(scope="session")
def siena(real_data):
    return dict(np.load(real_data("siena/clips.npz")))


@pytest.fixture(
    params=[
        "threading",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("loky", "dask")),
    ]
)
def backend(request):
    if request.param == "dask":
        request.getfixturevalue("dask_client")
    return request.param


@pytest.fixture(scope="session")
def dask_client():
    import dask
    from distributed import Client, LocalCluster

    # The cluster stays for the whole run, and should not watch itself meanwhile.
    quiet = {
        "distributed.worker.profile.enabled": False,
        "distributed.admin.tick.interval": "1s",
        "distributed.admin.system-monitor.interval": "1h",
        "distributed.worker.memory.monitor-interval": "1h",
        "distributed.scheduler.work-stealing-interval": "1s",
    }
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        dask.config.set(quiet),
        LocalCluster(n_workers=2, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serve a folder on loopback; give the folder and its URL."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    folder = tmp_path / "served"
    folder.mkdir()
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=[0.01], daemon=True).start()
        yield folder, f"http://127.0.0.1:{httpd.server_port}"
        httpd.shutdown()
