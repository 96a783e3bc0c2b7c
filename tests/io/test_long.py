import numpy as np
import pandas as pd
import polars
import pytest

from sklearn_ordinal.io import from_long, make_epochs
from tests.helpers import assert_equal


@pytest.fixture
def samples(rng):
    return rng.normal(size=(3, 2, 150))


@pytest.fixture
def frame(samples):
    columns = {"machine": np.repeat(["a", "b", "c"], 150), "t": np.tile(range(150), 3)}
    columns |= {"heat": samples[:, 0].ravel(), "load": samples[:, 1].ravel()}
    return pd.DataFrame(columns).sample(frac=1, random_state=0)


def test_every_form_of_a_shuffled_table(frame, samples):
    keys = {"id": "machine", "time": "t"}
    for X, ids in (
        from_long(frame, **keys),
        from_long(frame.astype({"machine": "category", "heat": "Float64"}), **keys),
        from_long(polars.DataFrame(frame.to_dict("list")), **keys),
        from_long(frame.set_index("t"), **keys),
        from_long(frame.set_index("t", drop=False), **keys),
        from_long(frame.set_index(["t", "machine"]), **keys),
        from_long(frame.set_index(["machine", "t"])),
    ):
        assert_equal(X, samples)
        assert ids.tolist() == ["a", "b", "c"]
        assert (X.channel_names, X.sfreq) == (("heat", "load"), None)


def test_make_epochs_refuses_several_ids(frame):
    with pytest.raises(ValueError, match="several ids.*io.from_long"):
        make_epochs(frame.set_index(["machine", "t"]).sort_index(), 100)


def test_unequal_lengths_and_dates(frame, samples):
    frame = frame[(frame.machine != "b") | (frame.t < 99)]
    dates = pd.Timestamp("2020-03-29 01:59:50", tz="CET") + pd.to_timedelta(
        frame.t / 4, "s"
    )
    X, _ = from_long(frame.assign(t=dates), "machine", time="t")
    assert_equal(X[1], samples[1, :, :99])
    assert [(x.shape[1], x.sfreq) for x in X] == [(150, 4), (99, 4), (150, 4)]
    with pytest.raises(ValueError, match="4 Hz.* 5 Hz"):
        from_long(frame.assign(t=dates), "machine", time="t", sfreq=5)


@pytest.mark.parametrize(
    ("rate", "declared"), [(256, None), (256, 256), (128, None), (173.61, 173.61)]
)
def test_times_that_were_rounded_to_milliseconds(rate, declared, frame, samples):
    times = pd.to_timedelta(frame.t / rate + frame.machine.map(ord) / 7, "s")
    frame = frame.assign(t=times.dt.round("ms"))
    X, _ = from_long(frame, "machine", time="t", sfreq=declared)
    assert_equal(X, samples)
    assert X.sfreq == rate
    with pytest.raises(ValueError, match="allow_uneven"):
        from_long(frame.drop(index=70), "machine", time="t")


def test_ids_at_rates_that_are_near_each_other(frame):
    frame = frame.assign(t=frame.t * np.where(frame.machine == "b", 21, 20))
    with pytest.raises(ValueError, match="mostly 20 apart, but 21 after.*id b"):
        from_long(frame, "machine", time="t")


def test_days_without_a_time(frame, samples):
    days = pd.Timestamp("2020") + pd.to_timedelta(frame.t, "D")
    X, _ = from_long(frame.assign(t=days.dt.date), "machine", time="t")
    assert_equal(X, samples)
    assert X.sfreq == 1 / 86400


def test_uneven_times(frame, samples):
    holed = frame[frame.t != 7]
    with pytest.raises(
        ValueError, match="2 after the time 6 of the id a.*allow_uneven"
    ):
        from_long(holed, "machine", time="t")
    X, _ = from_long(holed, "machine", time="t", allow_uneven=True)
    assert_equal(X, np.delete(samples, 7, axis=2))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.assign(t=f.t.replace(7, 8)), "have the time 8 of.*pivot"),
        (lambda f: f.assign(t=f.t.where(f.t != 7)), "column 't' is missing"),
        (lambda f: f.assign(machine=f.machine.where(f.t != 7)), "'machine' is missing"),
        (lambda f: f.assign(t=f.t.astype(str)), "must hold numbers, dates"),
        (lambda f: f.assign(note="ok"), "'note' is no signal"),
        (lambda f: f.drop(columns="t"), "time= must name a column"),
        (lambda f: f[["machine", "t"]], "no column of samples"),
        (lambda f: f.assign(big=f.t + 2**60), "float64 cannot hold"),
        (lambda f: f[:0], "no rows"),
    ],
)
def test_bad_tables(spoil, message, frame):
    with pytest.raises(ValueError, match=message):
        from_long(spoil(frame), "machine", time="t")
