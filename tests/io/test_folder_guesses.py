"""`read_folder` reads what has one reading, and refuses what has several."""

import pickle
import sys
from datetime import date, time

import edfio
import mne
import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_ordinal import Preprocessor, WindowedEntropyFeatures
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import (
    Recording,
    make_epochs,
    read_events,
    read_folder,
    read_recording,
    write_events,
)
from tests.helpers import as_raw, assert_equal
from tests.io.files import TABLE, by_mne, edf, export, lay_out

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
OTHER = "onset,duration\n3,1\n"


def starts(study):
    return [[event.start for event in events] for events in study.events]


def annotated(names):
    return dict.fromkeys(f"{n}.edf" for n in names) | {f"{n}.tsv": TABLE for n in names}


@pytest.mark.parametrize("ending", ["-psg.edf", "-PSG.EDF", "_eeg.edf", ".edf"])
def test_each_night_gets_its_own_table(ending, tmp_path):
    files = {f"p1/night{k}{ending}": None for k in (1, 2, 10)}
    tables = {f"p1/night{k}.csv": f"onset,duration\n{k / 10},1" for k in (1, 2, 10)}
    study = read_folder(lay_out(tmp_path, files | tables))
    names = [recording.path.name for recording in study.recordings]
    expected = {f"night{k}{ending}": [k / 10] for k in (1, 2, 10)}
    assert dict(zip(names, starts(study), strict=True)) == expected
    (tmp_path / "p1/night2.csv").unlink()
    with pytest.warns(DataWarning, match="found for p1/night2"):
        assert len(read_folder(tmp_path).recordings) == 2


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("night.tsv", "night.csv"),
        ("night_hypnogram.csv", "night_seizures.csv"),
        ("night.csv", "night (second reader).csv"),
    ],
)
def test_two_tables_are_refused_unless_they_agree(first, second, tmp_path):
    lay_out(tmp_path, {"night.edf": None, first: TABLE, second: TABLE})
    assert starts(read_folder(tmp_path)) == [[1]]
    lay_out(tmp_path, {second: OTHER})
    with pytest.raises(ValueError, match="several tables.*tables=") as caught:
        read_folder(tmp_path)
    assert first in str(caught.value)
    assert second in str(caught.value)
    for tables in (lambda path: path.with_name(second), lambda path: second):
        assert starts(read_folder(tmp_path, tables=tables)) == [[3]]


def test_tables_may_give_a_list_or_the_events(tmp_path):
    seizures = "file,start,end\nnight1.edf,1,2\nnight2.edf,3,4"
    lay_out(
        tmp_path, {f"p1/night{k}.edf": None for k in (1, 2, 3)} | {"all.csv": seizures}
    )
    frame = pd.read_csv(tmp_path / "all.csv")
    for tables in (lambda path: "all.csv", lambda path: frame):
        study = read_folder(tmp_path, tables=tables, unannotated="keep")
        assert starts(study) == [[1], [3], []]
    assert starts(read_folder(tmp_path, tables=lambda path: [(2, 3)])) == [[2]] * 3
    with pytest.raises(TypeError, match="function of a path"):
        read_folder(tmp_path, tables="all.csv")


@pytest.mark.parametrize(
    "names",
    [
        ["ictal/p1/a", "ictal/p2/a", "interictal/p1/a", "interictal/p2/a"],
        ["ictal/p1_01", "interictal/p1_02"],
        ["site A/Ann/rest", "site A/Bob/rest"],
        ["2023/sub01/night", "2023/sub02/night"],
        ["SC4001E0-PSG", "SC4002E0-PSG", "SC4011E0-PSG"],
        ["cassette/SC4001E0-PSG", "cassette/SC4011E0-PSG"],
        ["ann_night1", "bob_night1"],
        ["train/PN00-1", "test/PN01-1"],
        ["day1/rest", "day2/rest"],
        ["2023/smith/night", "2024/smith/night"],
        ["p01_night1/eeg", "p01_night2/eeg"],
        ["smith_pre/eeg", "smith_post/eeg"],
        ["p01/night", "P1/night2"],
        ["open/p1/rest", "closed/p1/rest"],
        ["alpha/p1", "beta/p1"],
        ["alpha/smith", "beta/smith"],
        ["s1/p01", "s2/p01"],
        ["S1/anna", "S1/bert", "S2/anna"],
        ["eeg1", "eeg2", "eeg3"],
        ["a/sub-01/sub-01_eeg", "b/sub-01/sub-01_eeg"],
    ],
)
def test_doubtful_patients_are_refused(names, tmp_path):
    lay_out(tmp_path, annotated(names))
    with pytest.raises(ValueError, match='patients="file".*patients="folder"'):
        read_folder(tmp_path)
    study = read_folder(tmp_path, patients=lambda path: path.stem[:5])
    assert set(study.groups) == {name.rpartition("/")[2][:5] for name in names}


@pytest.mark.parametrize(
    ("names", "patients"),
    [
        (["p1/ictal/a", "p1/interictal/a", "p2/ictal/a"], ["p1", "p1", "p2"]),
        (["Ann/day 1/a", "Ann/day 2/a", "Bob/day 1/a"], ["Ann", "Ann", "Bob"]),
        (["p1/baseline_s1_t1", "p1/followup_s1_t1"], ["p1", "p1"]),
        (["p1/s1/x", "p2/s1/x"], ["p1", "p2"]),
        (["test/Ann/Ann_1", "test/Ann/Ann_2", "train/Bob/x7"], ["Ann", "Ann", "Bob"]),
        (["Ann/rest", "Ann/task", "Bob/rest"], ["Ann", "Ann", "Bob"]),
        (["S001/S001R01", "S001/S001R02", "S002/S002R01"], ["S001", "S001", "S002"]),
    ],
)
def test_clear_patients_are_not(names, patients, tmp_path):
    assert read_folder(lay_out(tmp_path, annotated(names))).groups.tolist() == patients


def test_a_file_or_its_folder_names_the_patient(tmp_path):
    lay_out(tmp_path, annotated(["2023/smith/a", "2024/smith/edf/b"]))
    assert read_folder(tmp_path, patients="file").groups.tolist() == ["a", "b"]
    assert read_folder(tmp_path, patients="folder").groups.tolist() == ["smith"] * 2
    with pytest.raises(ValueError, match="patients"):
        read_folder(tmp_path, patients="path")


def test_the_patient_travels_from_the_folder_to_the_epochs(tmp_path):
    study = read_folder(lay_out(tmp_path, annotated(["p1/a", "p1/b", "p2/a"])))
    cleaned = [Preprocessor(band=(None, 3)).apply(one) for one in study.recordings]
    X, _, groups, _ = make_epochs(pickle.loads(pickle.dumps(cleaned)), 25)
    assert X.groups.tolist() == groups.tolist() == ["p1"] * 4 + ["p2"] * 2
    assert make_epochs(cleaned[2][:, 10:], 25).groups.tolist() == ["p2"]
    with pytest.raises(ValueError, match="groups="):
        make_epochs([cleaned[0], read_recording(tmp_path / "p2/a.edf")], 25)


@pytest.mark.parametrize(
    "name",
    ["P1/Seizures-list-P1.txt", "P1/P1_a1.tsv", "P1/P1.tse_bi", "labels/all.xlsx"],
)
def test_an_unread_list_is_named(name, tmp_path):
    lay_out(tmp_path, {"P1/P1.edf": None, name: "0 10 seiz", "README.txt": "Hello"})
    with pytest.warns(DataWarning, match=f"'{name}' may hold events.*tables="):
        assert name in read_folder(tmp_path, unannotated="keep").summary()
    with pytest.raises(ValueError, match=name):
        read_folder(tmp_path)
    assert read_folder(tmp_path, unannotated="keep", tables=lambda path: None)[1] == [
        []
    ]


def test_events_inside_the_file(tmp_path):
    marks = [(0, None, "Recording starts"), (1, 2, "Anfall"), (4, 1, "eyes closed")]
    lay_out(tmp_path, {"a.edf": edf(annotations=marks)})
    with pytest.raises(ValueError, match="read 'Anfall', 'eyes closed'.*texts="):
        read_folder(tmp_path)
    assert starts(study := read_folder(tmp_path, unannotated="keep")) == [[]]
    assert "annotations: 'Anfall'" in study.summary()
    assert starts(read_folder(tmp_path, unannotated="keep", texts=[])) == [[]]
    assert starts(read_folder(tmp_path, texts="Anfall")) == [[1]]
    assert starts(read_folder(tmp_path, tables=lambda path: path)) == [[1, 4]]
    lay_out(tmp_path, {"a.csv": "onset,duration\n"})
    with pytest.raises(ValueError, match="'Anfall' at 1 s.*no event.*tables="):
        read_folder(tmp_path)
    assert starts(read_folder(tmp_path, tables=lambda path: "a.csv")) == [[]]


BIDS = "sub-01/ses-1/eeg/sub-01_ses-1_task-a_run-1"


@pytest.mark.parametrize(
    "table",
    ["task-a_events.tsv", "sub-01/sub-01_task-a_events.tsv", f"{BIDS}_events.tsv"],
)
def test_bids_tables_are_inherited(table, tmp_path):
    files = {f"{BIDS}_eeg.edf": None, "events.tsv": OTHER, "task-b_events.tsv": OTHER}
    sidecars = ["dataset_description.json", "participants.tsv", f"{BIDS}_eeg.json"]
    lay_out(tmp_path, files | dict.fromkeys(sidecars, "{}") | {table: TABLE})
    assert starts(read_folder(tmp_path)) == [[1]]
    assert starts(read_folder(tmp_path / "sub-01/ses-1")) == [[1]]
    assert read_folder(tmp_path).to_frame().table[0] == table


def test_a_clean_bids_tree_without_events_raises_no_warning(tmp_path):
    others = ["phenotype/iq.tsv", "sub-01/func/sub-01_task-b_events.tsv", "README"]
    others += ["sub-01/sub-01_scans.tsv", f"{BIDS}_electrodes.tsv", f"{BIDS}_eeg.json"]
    lay_out(tmp_path, {f"{BIDS}_eeg.vhdr": by_mne} | dict.fromkeys(others, TABLE))
    assert starts(read_folder(tmp_path, unannotated="keep")) == [[]]


def test_bids_channels_give_the_bad_ones_and_the_units(tmp_path):
    channels = "name\ttype\tunits\tstatus\nC3\tEEG\tµV\tgood\nC4\tEEG\tmV\tbad\n"
    files = {f"{BIDS}_eeg.edf": edf(["C3", "C4"]), f"{BIDS}_channels.tsv": channels}
    (recording,) = read_folder(lay_out(tmp_path, files), unannotated="keep").recordings
    assert recording.units == read_recording(recording.path).units == ("µV", "mV")
    for stored in (recording, pickle.loads(pickle.dumps(recording))):
        clean = Preprocessor(unit="uV").apply(stored)
        assert np.isnan(clean).mean(axis=1).tolist() == [0, 1]
    assert Preprocessor(["C3"], unit="V").apply(recording).path == recording.path
    lay_out(tmp_path, {f"{BIDS}_eeg.edf": edf(["C3", "C4"], unit="uV")})
    with pytest.warns(DataWarning, match="'C4' another unit"):
        assert read_recording(recording.path).units == ("uV", "")


@pytest.mark.parametrize("suffix", [".vhdr", ".set", ".fif", "_raw.fif.gz"])
def test_other_formats_are_read(suffix, tmp_path):
    files = annotated(["p1/a"]) | {f"p2/a{suffix}": by_mne, "p2/a_events.csv": OTHER}
    study = read_folder(lay_out(tmp_path, files))
    assert (study.groups.tolist(), starts(study)) == (["p1", "p2"], [[1], [3]])
    recording = pickle.loads(pickle.dumps(study)).recordings[1]
    assert (recording.path, recording.units) == (tmp_path / f"p2/a{suffix}", ("V", "V"))
    expected = mne.io.read_raw(recording.path, verbose="error").get_data()
    assert_equal(recording[:, 10:99], expected[:, 10:99])
    assert_equal(read_recording(recording.path, channels=["c4"]), expected[1:])
    assert read_recording(recording.path, channels="eeg").shape == (2, 500)


def test_one_recording_in_two_formats_counts_once(tmp_path):
    files = {"a.edf": by_mne, "a.tsv": TABLE, "a.vhdr": by_mne, "a-epo.fif": b"x"}
    study = read_folder(lay_out(tmp_path, files))
    assert study.to_frame().file.tolist() == ["a.edf", "a-epo.fif", "a.vhdr"]


@pytest.mark.parametrize("other", [{"a.fif": by_mne}, {"a.vhdr": "cut short"}])
def test_another_recording_under_the_same_name_is_refused(other, tmp_path):
    lay_out(tmp_path, annotated(["a"]) | {"a.edf": edf(["C3"], rates=[100])} | other)
    (name,) = other
    if name.endswith("fif"):  # as long, with the same channel, but other samples
        raw = as_raw(Recording(np.arange(500.0)[None], sfreq=100, channel_names=["C3"]))
        raw.save(tmp_path / name, overwrite=True, verbose="error")
    with pytest.raises(ValueError, match=f'{name} differs from a.edf.*errors="skip"'):
        read_folder(tmp_path)
    with pytest.warns(DataWarning, match=name):
        assert len(read_folder(tmp_path, errors="skip").recordings) == 1


def test_a_file_has_one_clock(tmp_path):
    signal = edfio.EdfSignal(np.arange(7200.0), 1, label="C3")
    day = edfio.Recording(startdate=date(2020, 1, 1))
    edfio.Edf([signal], recording=day, starttime=time(22)).write(
        path := tmp_path / "a.edf"
    )
    table = pd.DataFrame({"start": ["2020-01-01T23:10:00+01:00"], "duration": [5]})
    for recording in (path, mne.io.read_raw(path, verbose="error")):
        assert read_events(table, recording=recording) == [(4200, 4205, "")]


def test_a_new_segment_of_brainvision_is_a_gap(tmp_path):
    path = lay_out(tmp_path, {"a.vhdr": by_mne}) / "a.vhdr"
    with (tmp_path / "a.vmrk").open("a") as markers:
        markers.write("Mk8=New Segment,,1,1,0,20200101100000000000\n")
        markers.write("Mk9=New Segment,,201,1,0,20200101110000000000\n")
    assert [part[:2] for part in read_recording(path).stretches] == [
        (0, 200),
        (200, 500),
    ]


def test_the_sample_times_of_persyst_are_gaps(tmp_path):
    header = (
        "[FileInfo]\nFile=a.dat\nFileType=Interleaved\nSamplingRate=100\nHeaderLength=0\n"
        "Calibration=1\nWaveformCount=1\nDataType=0\n[Patient]\nFirst=A\nMiddle=\nLast=B\n"
        "Sex=m\nHand=r\nBirthDate=01/01/90\nTestDate=01/01/2020\nTestTime=10:00:00\n"
        "[ChannelMap]\nC3=1\n[SampleTimes]\n0=36000.0\n100=36001.0\n200=36060.0\n"
    )
    lay_out(tmp_path, {"a.lay": header, "a.dat": np.arange(500, dtype="<i2").tobytes()})
    assert read_recording(tmp_path / "a.lay").stretches == ((0, 200, 0), (200, 500, 60))


@pytest.mark.parametrize(
    "labels",
    [
        [f"EXG Channel {k}" for k in range(4)],
        ["RAW_TP9", "RAW_AF7", "RAW_AF8", "RAW_TP10"],
    ],
)
def test_the_eeg_of_small_devices(labels, tmp_path):
    lay_out(tmp_path, {"a.edf": edf([*labels, "Accel Channel 0"])})
    kept = read_recording(tmp_path / "a.edf", channels="eeg")
    assert kept.channel_names == tuple(labels)
    assert Preprocessor("eeg").apply(read_recording(kept.path)).shape[0] == 4


def test_a_type_in_bids_decides_what_is_eeg(tmp_path):
    channels = "name\ttype\nC3\tEEG\nFp1\tEOG\n"
    files = {f"{BIDS}_eeg.edf": edf(["C3", "Fp1"]), f"{BIDS}_channels.tsv": channels}
    path = lay_out(tmp_path, files) / f"{BIDS}_eeg.edf"
    assert read_recording(path, channels="eeg").channel_names == ("C3",)


def test_a_split_fif_file_counts_once(tmp_path):
    raw = as_raw(Recording(np.zeros((8, 100_000)), sfreq=1000))
    assert (
        len(raw.save(tmp_path / "a_raw.fif", split_size="2.5MB", verbose="error")) > 1
    )
    (recording,) = read_folder(tmp_path, unannotated="keep").recordings
    assert recording.shape == (8, 100_000)


def test_other_formats_name_the_extra(tmp_path, monkeypatch):
    lay_out(tmp_path, {"a.vhdr": by_mne})
    monkeypatch.setitem(sys.modules, "mne", None)
    for read, path in [(read_recording, tmp_path / "a.vhdr"), (read_folder, tmp_path)]:
        with pytest.raises(ImportError, match="'eeg' extra"):
            read(path)


@pytest.mark.parametrize(
    "damage",
    [{"p2/b.edf": b"0       cut short"}, annotated(["p2/b"]) | {"p2/b.tsv": "?"}],
)
def test_a_damaged_file_can_be_skipped(damage, tmp_path):
    lay_out(tmp_path, annotated(["p1/a"]) | {"p1/pat_01.rec": "0,0.0,9.5,6\n"} | damage)
    with pytest.raises(ValueError, match='b.(edf|tsv).*errors="skip"'):
        read_folder(tmp_path)
    with pytest.warns(DataWarning, match="cannot be read.*p2/b.edf"):
        study = read_folder(tmp_path, errors="skip")
    assert study.groups.tolist() == ["p1"]
    assert study.to_frame().file.tolist() == ["p1/a.edf", "p1/pat_01.rec", "p2/b.edf"]


def test_channels_at_other_rates_are_shown(tmp_path):
    lay_out(tmp_path, {"a.edf": edf(["C3", "C4", "ECG"], rates=[10, 10, 20])})
    assert "other rates: 'ECG'" in read_folder(tmp_path, unannotated="keep").summary()
    lay_out(tmp_path, {"a.edf": edf(["C3", "C4", "Cz"], rates=[10, 10, 20])})
    with pytest.warns(DataWarning, match="'Cz' of .*a.edf are left out"):
        read_folder(tmp_path, unannotated="keep")


def test_columns_and_texts_reach_the_tables(tmp_path):
    lay_out(tmp_path, {"a.edf": None, "a.csv": "von,bis,was\n1,2,sz\n3,4,\x1b[2J"})
    columns = {"start": "von", "stop": "bis", "text": "was"}
    study = read_folder(tmp_path, columns=columns, texts="sz")
    assert (starts(study), len(study.recordings[0].annotations)) == ([[1]], 2)
    assert "\x1b" not in read_folder(tmp_path, columns=columns).summary()


def test_the_public_corpora_raise_no_warning(real_data, tmp_path):
    events = real_data("events")
    tusz = "edf/train/aaaaaaac/s001_2002/02_tcp_le/aaaaaaac_s001_t000"
    labels = ["EEG FP1-LE", "EEG 26-LE", "EEG EKG-LE", "PHOTIC PH", "IBI"]
    files = {
        "chb05/chb05-summary.txt": (events / "chb05-summary.txt").read_bytes(),
        "chb05/chb05_01.edf": None,
        "chb05/chb05_06.edf": None,
        "chb05/chb05_06.edf.seizures": bytes(9),
        "RECORDS-WITH-SEIZURES": "chb05/chb05_06.edf",
        "SHA256SUMS.txt": "",
        f"{tusz}.edf": edf(labels, rates=[10, 10, 10, 10, 1]),
        f"{tusz}.csv_bi": (events / "tusz_seizures.csv_bi").read_bytes(),
        f"{tusz}.csv": (events / "tusz_seizures.csv_bi").read_bytes(),
    }
    study = read_folder(lay_out(tmp_path, files), unannotated="keep")
    assert starts(study) == [[], [417], [224.0071, 408.9508]]


@pytest.mark.slow
def test_real_files_give_the_score_of_their_arrays(real_data, tmp_path):
    data = np.load(real_data("chbmit/runs.npz"))
    runs = np.split(data["data"], np.cumsum(data["lengths"])[:-1], axis=-1)
    names, arrays, events = ["C3-P3", "C4-P4"], [], []
    for index, (run, gain) in enumerate(zip(runs, data["gain"], strict=True)):
        x = gain * run[:, : run.shape[1] // 250 * 250]
        arrays.append(Recording(x, sfreq=250, channel_names=names, units="uV"))
        events.append([(70, x.shape[1] / 250, "sz")])
        subject = f"sub-{data['patient'][index]}"
        stem = f"{tmp_path}/{subject}/eeg/{subject}_task-sz_run-{index:02}"
        (folder := tmp_path / subject / "eeg").mkdir(parents=True, exist_ok=True)
        write_events(f"{stem}_events.tsv", events[-1])
        if index % 3:
            signals = [
                edfio.EdfSignal(row, 250, label=name, physical_dimension="uV")
                for row, name in zip(x, names, strict=True)
            ]
            edfio.Edf(signals).write(f"{stem}_eeg.edf")
        else:
            volts = Recording(1e-6 * x, sfreq=250, channel_names=names)
            export(as_raw(volts), folder / f"{stem}_eeg.vhdr")

    def score(recordings, events, patients, shuffle=False):
        X, y, groups, _ = make_epochs(recordings, 1000, events=events, groups=patients)
        entropy = WindowedEntropyFeatures(nan_policy="omit")  # a run has dropouts
        model = make_pipeline(entropy, StandardScaler(), LogisticRegression())
        grid = {"order": [3, 4], "delay": [1, 4, 16]}
        grid = {f"windowedentropyfeatures__{key}": grid[key] for key in grid}
        search = GridSearchCV(model, grid, cv=GroupKFold(4), scoring="roc_auc")
        y = np.random.default_rng(0).permutation(y) if shuffle else y
        return search.fit(X, y, groups=groups).best_score_

    study = read_folder(tmp_path)
    patients = [f"sub-{patient}" for patient in data["patient"]]
    assert abs(score(*study) - score(arrays, events, patients)) < 0.01
    assert score(*study) > 0.65 > 0.6 > score(*study, shuffle=True)
    table = study.to_frame()
    assert sorted(table.patient) == sorted(patients)
    assert list(table.table) == [
        f.rpartition("_")[0] + "_events.tsv" for f in table.file
    ]
