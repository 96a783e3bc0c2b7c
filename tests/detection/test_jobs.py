"""Jobs go over the files where there are many, and over spans where there is one."""

import numpy as np
import pytest
from distributed import get_task_stream
from joblib import parallel_config
from sklearn.base import clone

from sklearn_ordinal import Preprocessor, WindowedEntropyFeatures
from sklearn_ordinal._utils import _limits
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.io import read_edf, read_folder, write_events
from tests.command.inputs import write_edf
from tests.detection.conftest import SEIZURE


@pytest.fixture(scope="module")
def nights(patients, tmp_path_factory):
    folder = tmp_path_factory.mktemp("nights")
    for number, patient in enumerate(patients):
        write_edf(folder / f"night{number}.edf", patient)
        write_events(folder / f"night{number}.tsv", SEIZURE)
    return read_folder(folder, patients="file")[0]


def on_dask(client, job):
    """Return what a job gives, and how many tasks the cluster ran for it."""
    with get_task_stream(client) as stream, parallel_config("dask"):
        result = job()
    return result, sum("batch" in str(task["key"]) for task in stream.data)


@pytest.mark.slow
def test_a_folder_takes_a_task_for_each_file(detector, nights, dask_client):
    serial = detector.predict(nights)
    assert all(serial)
    detector.set_params(n_jobs=2)
    detector.features_.set_params(entropies__n_jobs=2)
    found, n_tasks = on_dask(dask_client, lambda: detector.predict(nights))
    assert found == serial
    assert 2 <= n_tasks <= len(nights)  # joblib may join quick tasks


@pytest.mark.slow
def test_one_filtered_file_is_cut_into_spans(tmp_path, dask_client, monkeypatch):
    monkeypatch.setattr(_limits, "BLOCK_SIZE", 2**18)
    write_edf(tmp_path / "long.edf", make_seizure_recording(600, [], random_state=0))
    clean = Preprocessor(resample=128, band=(0.5, 45), flat_seconds=1)
    lazy = clean.apply(read_edf(tmp_path / "long.edf"))
    features = WindowedEntropyFeatures(window=256, nan_policy="omit")
    serial = features.time_course(lazy).values
    features.set_params(n_jobs=2)
    course, n_tasks = on_dask(dask_client, lambda: features.time_course(lazy))
    np.testing.assert_array_equal(course.values, serial)
    assert n_tasks >= 2


def test_training_and_cleaning_spread_the_files(detector, nights, backend):
    serial = clone(detector).fit(nights, [SEIZURE] * 4)
    clean = Preprocessor(resample=128, band=(0.5, 45), flat_seconds=1, max_clipped=0.1)
    with parallel_config(backend):
        spread = clone(detector).set_params(n_jobs=2).fit(nights, [SEIZURE] * 4)
        cleaned = clone(clean).set_params(n_jobs=2).fit_transform(nights)
    np.testing.assert_array_equal(spread.background_std_, serial.background_std_)
    np.testing.assert_array_equal(cleaned, clean.fit_transform(nights))
