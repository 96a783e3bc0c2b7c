import pickle

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

from sklearn_ordinal import Preprocessor, io
from sklearn_ordinal.exceptions import DataWarning
from tests.helpers import assert_equal
from tests.io.studies import CHANNELS, write_eeg

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")

TABLE = "participant_id\tgroup\tage\nsub-02\tcontrol\t41.5\nsub-01\tpatient\t30\n"


def folder_of(root, names=("sub-01.edf", "sub-02.edf"), table=TABLE):
    for seed, name in enumerate(names):
        write_eeg(root / name, seed)
    if table is not None:
        (root / "participants.tsv").write_bytes(table.encode())
    return root


def assert_is_read(study):
    assert study.labels.tolist() == ["patient", "control"]
    assert study.participants.iloc[:, -1].tolist() == [30, 41.5]
    assert study.participants.index.tolist() == study.groups.tolist()


@pytest.mark.parametrize(
    "layout",
    [
        "sub-{0}/eeg/sub-{0}_task-rest_eeg.edf",
        "sub-{0}.edf",
        "SUB-{0}/rest.edf",
        "{0}.edf",
        "rest_sub-{0}.edf",
        "rest/{0} EC.edf",
        "{1}/sub-{0}/rest.edf",
    ],
)
def test_the_ids_find_their_files_in_any_layout(tmp_path, layout):
    names = [layout.format(*pair) for pair in [("01", "a_mdd"), ("02", "b_hc")]]
    assert_is_read(io.read_folder(folder_of(tmp_path, names), labels="group"))


def test_the_ids_join_the_files_of_one_person(tmp_path):
    folder_of(tmp_path, ["01_eo.edf", "01_ec.edf", "02_eo.edf"])
    study = io.read_folder(tmp_path, labels=lambda path: path.stem[-2:])
    assert study.groups.tolist() == ["01", "01", "02"]
    assert study.labels.tolist() == ["ec", "eo", "eo"]
    assert study.participants["group"].to_dict() == {"01": "patient", "02": "control"}
    write_eeg(tmp_path / "sub-01 sub-02.edf")
    with pytest.raises(ValueError, match="any of 'sub-01', 'sub-02'.*patients="):
        io.read_folder(tmp_path, labels="group")


@pytest.mark.parametrize(
    "table",
    [
        "Subject;Group;Age\r\n02;control;41,5\r\n;;\r\n01;patient;30\r\n",
        '\ufeffStudy\n\nid,group,age\n"2", control ,41.5\n1,patient,30\nMean,,36\n',
        "Patient\nPatient ID|group|age\nSUB-01|patient|30\nsub-02|control|41.5\n",
        "id,group,age\nid,group,(years)\n1,patient,30\n2,control,41.5\n",
        "id,group,age\n1,patient,30\n2,control,41.5\n\ngroup,n\npatient,1\n",
        "ID,X17,\n,subject,group,age\n1,2,control,41.5\n2,1,patient,30\n",
        "id,group,BDI,,age\n,0=HC,pre,post,years\n1,patient,1,2,30\n2,control,3,4,41.5\n",
        ",id,group,BDI,BDI,age\n,,,pre,post,\n0,1,patient,1,2,30\n1,2,control,3,4,41.5\n",
        "id,group,age\n1.0,patient,30.0\n2.0,control,41.5\n",
        "No,Name,Code,group,age\n2,Li,01,patient,30\n1,Ng,02,control,41.5\n",
        "participant_id group age\n'01 patient 30\n'02 control 41.5\n03 n/a unknown\n",
    ],
)
def test_a_table_reads_however_it_was_saved(tmp_path, table):
    assert_is_read(io.read_folder(folder_of(tmp_path, table=table), labels="group"))


def test_a_workbook_and_data_frames(tmp_path):
    folder_of(tmp_path, table=None)
    book = openpyxl.Workbook()
    for row in [
        ["List"],
        ["ID", "group", "age"],
        [1, "patient", 30],
        [2, "control", 41.5],
    ]:
        book.active.append(row)
    book.save(tmp_path / "Participants.xlsx")
    assert_is_read(io.read_folder(tmp_path, labels="group"))
    columns = {"subject": [2, 1], "group": ["control", "patient"], "age": [41.5, 30.0]}
    frame = pd.DataFrame(columns).astype({"group": "category"})
    unnamed = frame.drop(columns="subject").set_axis(["sub-02", "sub-01"])
    for given in (
        "Participants.xlsx",
        pl.DataFrame(columns),
        frame.set_index("subject"),
        unnamed,
    ):
        study = io.read_folder(tmp_path, labels="group", participants=given)
        assert_is_read(study)
    assert study.participants["group"].dtype == "category"


def test_labels_differ_neither_by_case_nor_by_their_form(tmp_path):
    table = "id,group,score\n1,MDD,3\n2,mdd.,4.0\n3,MDD,-1\n"
    folder_of(tmp_path, ["1.edf", "2.edf", "3.edf"], table)
    assert io.read_folder(tmp_path, labels="Group").labels.tolist() == ["MDD"] * 3
    assert_equal(io.read_folder(tmp_path, labels="score").labels, [3, 4, -1])


@pytest.mark.parametrize(
    ("names", "table", "message"),
    [
        (["1", "2"], "id,group\n1,a\n", r"2.edf .*no row for '2'.*errors="),
        (["1", "2"], "id,group\n1,a\n2,n/a\n", r"2.edf \('group' is empty for '2'"),
        (["1", "2"], "id,group\n1,a\n2,#REF!\n", r"2.edf \('group' is empty"),
        (["1", "2"], "id,group\n1,a\n2\n", r"2.edf \('group' is empty"),
        (["1", "2"], "id,group\n1,a\n2,b\n2,b\n", "'2' has several rows"),
        (["1", "2"], "id,group\n1,a\n2,b\nSub-2,a\n", "'2' in row 3, 'Sub-2' in row 4"),
        (["007", "7"], "id,group\n7,a\n", "'007' and '7' both match '7'"),
        (["07", "8"], "id,group\n7,a\n007,b\n8,a\n", "'7' in row 2, '007' in row 3"),
        (["03.05.2024_4", "04.05.2024_3"], "id,group\n3,a\n4,b\n", "none holds an id"),
        (["hc/01", "mdd/01", "mdd/02"], "id,group\n1,a\n2,a\n", "one person or of two"),
        (["H S1", "MDD S1"], "id,group\nS1,a\n", "one person or of two"),
        (["ann", "ann_marie", "bo"], "id,group\nann,a\nbo,b\n", "marie.edf .*longer"),
        (["mary_ann", "bo"], "id,group\nann,a\nbo,b\n", "ann.edf .*'mary'"),
        (["tom_1_jan", "bo_1_mar"], "id,group\njan,a\nbo,b\n", "jan.edf .*'tom'"),
        (["AD/TS", "HC/JK", "HC/MB"], "id,group\nAD,a\nJK,b\nMB,b\n", "TS.edf .*'ts'"),
        (["P1/rest", "P1/P3_rest"], "id,group\nP1,a\n", "P3_rest.edf .*'p3'"),
        (["sub-ann_rest", "sub-ann_marie_rest"], "id,group\nsub-ann,a\n", "'marie'"),
        (["sub-1_rest", "sub-1_2_rest"], "id,group\n1,a\n1_2,b\n", "or of 'sub-1_2'"),
        (["1", "2"], "id,group,age\n1,a,3\n\nid,age,group\n2,4,b\n", "Line 4 .*titles"),
        (
            ["1", "2"],
            "id,group,age\n1,a,3\nControl,sex,age\n2,f,4\n",
            "Line 3 .*titles",
        ),
        (["1", "2"], "id,group\n1,a\n2,n.d.\n", r"2.edf \('group' is empty"),
        (["1", "2"], "id,group\n1,a\ngroup,id\nb,2\n", "no row for '2'"),
        (
            ["1", "2"],
            "id,group,\n,site,kind\n1,x,a\n2,y,b\n",
            "has 'id', 'site', 'kind'",
        ),
        (["ann_marie", "bo"], "id,group\nann,a\nbo,b\n", "marie.edf .*longer"),
        (["ann_marie_eo", "bo_eo"], "id,group\nann,a\nbo,b\n", "_eo.edf .*longer"),
        (
            ["Ann EO", "Ann-Marie EO", "Bo EO"],
            "id,group\nann,a\nbo,b\n",
            "Marie EO.edf may be of 'Ann'.*patients=",
        ),
        (["p1", "p2"], "id,group\np1,a\nP1,a\np2,b\n", "'p1' has several rows"),
        (["a", "b"], 'id group\n"1" a x\n"2" b y\n', "Line 2 .* more cells"),
        (["1", "2"], "id,group\n1,a\n2,-\n", r"2.edf \('group' is empty"),
        (["1", "2"], "id,group\n1,a\n2,1,5\n", "Line 3 .* more cells"),
        (["1", "2"], "id;group\n1;1.234\n2;3\n", "Line 2 .*decimal="),
        (["1", "2"], "id,sex\n1,F\n2,M\n", "labels='group' must name one column"),
        (["1", "2"], "who,group\n1,a\n2,b\n", "Title it participant_id"),
        (["1", "2"], "id,code,group\n1,2,a\n2,1,b\n", "Any of 'id', 'code'"),
        (["ann_1", "ann_2"], "id,group\n1,a\n2,b\n", "who is who"),
        (["1", "2"], None, "no participants.tsv"),
    ],
)
def test_a_doubt_is_refused_by_name(tmp_path, names, table, message):
    folder_of(tmp_path, [f"{name}.edf" for name in names], table)
    with pytest.raises(ValueError, match=message):
        io.read_folder(tmp_path, labels="group")


@pytest.mark.parametrize(
    "names",
    [
        ["ann_ec", "ann_eo", "bo_ec", "bo_eo"],
        ["ann_1", "ann_2", "bo_1", "bo_3"],
        ["ann_day1", "ann_day2", "bo_day3", "bo_day4"],
        ["ann_rest", "ann_task", "bo_baseline", "bo_rest"],
        ["A_ann_1", "A_ann_2", "B_bo_1", "B_bo_2"],
        ["ann/oddball", "ann/stroop", "bo/nback", "bo/oddball"],
        ["a patient_ann_1", "a patient_ann_2", "control_bo_1", "control_bo_2"],
        ["ann/ann_nap", "ann/ann_rest", "bo/bo_task", "bo/bo_walk"],
    ],
)
def test_a_session_after_a_name_is_no_other_person(tmp_path, names):
    folder_of(tmp_path, [f"{name}.edf" for name in names], "id,group\nann,a\nbo,b\n")
    study = io.read_folder(tmp_path, labels="group")
    assert study.groups.tolist() == ["ann", "ann", "bo", "bo"]
    assert study.labels.tolist() == ["a", "a", "b", "b"]


@pytest.mark.parametrize(
    "layout",
    ["{0}", "{0}_rest", "sub-{0}_rest", "sub-{0}/eeg/sub-{0}_task-rest_eeg"],
)
def test_the_whole_name_counts(tmp_path, layout):
    labels = {"ann": "a", "ann_marie": "b", "Zoe": "c", "Zoë": "d"}
    names = [f"{layout.format(name)}.edf".replace("ë", "e\u0308") for name in labels]
    rows = "".join(f"{name},{label}\n" for name, label in labels.items())
    study = io.read_folder(
        folder_of(tmp_path, names, f"id,group\n{rows}"), labels="group"
    )
    found = zip(study.recordings, study.labels, strict=True)
    assert {one.path: label for one, label in found} == {
        tmp_path / name: label for name, label in zip(names, "abcd", strict=True)
    }


def test_no_table_is_needed_to_keep_codes_with_underscores_apart(tmp_path):
    names = [f"sub-HC_{k}/eeg/sub-HC_{k}_task-rest_eeg.edf" for k in (1, 2)]
    folder_of(tmp_path, names, table=None)
    with pytest.raises(ValueError, match="may be of one person"):
        io.read_folder(tmp_path, unannotated="keep")
    study = io.read_folder(tmp_path, unannotated="keep", patients="folder")
    assert study.groups.tolist() == ["sub-HC_1", "sub-HC_2"]


@pytest.mark.parametrize("lower", [",", "id,group"])
def test_titles_in_two_rows_lose_no_column(tmp_path, lower):
    table = (
        f"id,group,Person,,BDI,,HAMD,\n{lower},age,sex,pre,post,pre,post\n"
        "1,a,30,F,1,2,3,4\n2,b,40,M,5,6,7,8\n"
    )
    folder_of(tmp_path, table=table)
    for labels in ("group", "sex", "BDI post"):
        study = io.read_folder(tmp_path, labels=labels)
        assert study.participants.iloc[0].to_dict() == {
            "group": "a",
            "age": 30,
            "sex": "F",
            "BDI pre": 1,
            "BDI post": 2,
            "HAMD pre": 3,
            "HAMD post": 4,
        }


def test_cells_that_repeat_their_titles_are_no_second_header(tmp_path):
    folder_of(tmp_path, table="id,case,treated,age\n1,case,treated,3\n2,control,no,4\n")
    study = io.read_folder(tmp_path, labels="case")
    assert study.labels.tolist() == ["case", "control"]


def test_patients_tells_a_longer_name_from_a_session(tmp_path):
    folder_of(tmp_path, ["ann.edf", "ann_marie.edf"], "id,group\nann,a\n")
    with pytest.raises(ValueError, match="no row for 'ann_marie'"):
        io.read_folder(tmp_path, labels="group", patients="file")
    study = io.read_folder(tmp_path, labels="group", patients=lambda path: "ann")
    assert study.labels.tolist() == ["a", "a"]


def test_zeros_tell_ids_apart_where_the_table_has_both(tmp_path):
    folder_of(tmp_path, ["007.edf", "7.edf"], "id,group\n7,b\n007,a\n9,c\n")
    study = io.read_folder(tmp_path, labels="group")
    assert dict(zip(study.groups, study.labels, strict=True)) == {"007": "a", "7": "b"}
    assert "no recording: '9'" in study.summary()


def test_a_recording_without_a_label_may_be_skipped(tmp_path):
    folder_of(tmp_path, ["sub-01.edf", "sub-02.edf", "sub-03.edf"])
    with pytest.warns(DataWarning, match="sub-03.edf .*no row"):
        assert_is_read(io.read_folder(tmp_path, labels="group", errors="skip"))
    with pytest.raises(ValueError, match=r"sub-02.edf \(labels gives None"):
        labels = {"sub-01": 0, "sub-03": 1}
        io.read_folder(tmp_path, labels=lambda p: labels.get(p.stem), patients="file")


def test_a_faulty_table_concerns_only_those_who_use_it(tmp_path):
    folder_of(tmp_path, ["p1/a.edf", "p2/a.edf"], "id,age\np1,3\n")
    study = io.read_folder(tmp_path, unannotated="keep")
    assert study.labels is None
    with pytest.raises(ValueError, match="no row for 'p2'"):
        _ = study.participants


def test_with_labels_marked_spans_count_and_other_tables_do_not(tmp_path):
    folder_of(tmp_path)
    (tmp_path / "sub-01.csv").write_text("question,answer\n1,yes\n")
    (tmp_path / "sub-02.tsv").write_text(
        "onset\tduration\ttrial_type\n1\t1\tBAD_blink\n"
    )
    with pytest.warns(DataWarning, match=r"1 of 3 in recording 1 \(sub-02.edf\)"):
        epochs = io.make_epochs(io.read_folder(tmp_path, labels="group"), "4s")
    assert epochs.y.tolist() == 3 * ["patient"] + 2 * ["control"]
    assert epochs.dropped == [{}, {"marked bad": 1}]


def test_a_study_stays_whole_through_cleaning_and_a_pickle(tmp_path):
    study = io.read_folder(folder_of(tmp_path), labels="group")
    clean = Preprocessor("eeg", resample=64, band=(2, 20))
    cleaned = pickle.loads(pickle.dumps(clean.apply(study)))
    assert_is_read(cleaned)
    assert cleaned.summary() == study.summary()
    X, y, groups, _ = io.make_epochs(cleaned, "4s")
    by_hand = io.make_epochs(map(clean.apply, study.recordings), 256, y=study.labels)
    assert_equal(X, by_hand.X)
    assert y.tolist() == by_hand.y.tolist() == 3 * ["patient"] + 3 * ["control"]
    assert groups.tolist() == X.groups.tolist() == 3 * ["sub-01"] + 3 * ["sub-02"]
    assert [len(batch.y) for batch in io.iter_epochs(cleaned, "4s")] == [3, 3]
    assert not hasattr(clean, "sfreq_out_")


def test_all_recordings_of_a_study_get_the_same_channels(tmp_path):
    folder_of(tmp_path)
    write_eeg(tmp_path / "sub-02.edf", channels=CHANNELS[:0:-1])
    study = io.read_folder(tmp_path, labels="group")
    with pytest.raises(ValueError, match=r"\(sub-02.edf\): 'Fp1' cannot.*missing="):
        Preprocessor("eeg").apply(study)
    with pytest.raises(ValueError, match=r"Recording 1 \(sub-02.edf\) has 5 channel"):
        io.make_epochs(study, "4s")
    for clean in Preprocessor("eeg", missing="drop"), Preprocessor(exclude="FP1"):
        assert io.make_epochs(clean.apply(study), "4s").X.channel_names == CHANNELS[1:]


def test_a_study_without_labels_gives_its_events(tmp_path):
    folder_of(tmp_path, ["p1/a.edf", "p2/a.edf"], None)
    study = io.read_folder(tmp_path, tables=lambda path: [(4, 8)])
    assert io.make_epochs(study, "4s").y.tolist() == [0, 1, 0] * 2
    options = {"y": ["a", "b"], "events": study.events}
    with pytest.raises(ValueError, match="drop_unlabelled=True"):
        io.make_epochs(study, "4s", **options)
    chosen = io.make_epochs(study, "4s", drop_unlabelled=True, **options)
    assert (chosen.y.tolist(), chosen.times.tolist()) == (["a", "b"], [4, 4])
    for y, message in (["a"], "each of the 2"), (["a", np.nan], "y is missing"):
        with pytest.raises(ValueError, match=message):
            io.make_epochs(study, "4s", y=y)


def test_a_column_of_the_participants_follows_its_index(tmp_path):
    study = io.read_folder(
        folder_of(tmp_path, ["01_a.edf", "01_b.edf", "02_a.edf"]), labels="group"
    )
    age = study.participants["age"]
    for y in age, age[::-1], age[study.groups], pd.Series([30, 30, 41.5], [7, 5, 6]):
        assert io.make_epochs(study, "12s", y=y).y.tolist() == [30, 30, 41.5]
    with pytest.raises(ValueError, match="y has no row.*'01', '02'"):
        io.make_epochs(study, "12s", y=pd.Series([1, 2], list("ab")))


def described(x, units="uV", **more):
    return io.Recording(x, sfreq=100, units=units, **more)


@pytest.mark.parametrize(
    ("crop", "times"),
    [
        (("3s", "9.5s"), [3, 5, 7]),
        ((300, 900), [3, 5, 7]),
        (("0s", "4s"), [0, 2]),
        ((None, "4s"), [0, 2]),
        (("15s", None), [15, 17]),
        (("15s", "1min"), [15, 17]),
    ],
)
def test_crop(rng, crop, times):
    x = rng.normal(size=(2, 2000))
    for recordings in described(x), [described(x)] * 2:
        epochs = io.make_epochs(recordings, "2s", crop=crop)
        assert epochs.times[: len(times)].tolist() == times
        assert_equal(epochs.X[-len(times) :], [x[:, 100 * t :][:, :200] for t in times])


def test_crop_follows_the_clock_and_sees_a_dropout_across_its_edge(rng):
    x = rng.normal(size=(2, 2000))
    gappy = described(x, stretches=[(0, 1000, 0), (1000, 2000, 100)])
    options = {"crop": ("7s", "104s"), "events": [(0, 2), (100, 102)]}
    epochs = io.make_epochs(gappy, "2s", **options)
    assert (epochs.times.tolist(), epochs.y.tolist()) == ([7, 100, 102], [0, 1, 0])
    x[:, 260:320] = 0
    with pytest.warns(DataWarning, match="1 of 2"):
        assert io.make_epochs(described(x), "2s", crop=(300, 700)).times.tolist() == [5]


def test_crop_names_what_it_leaves_nothing_of(rng):
    long, short = (described(rng.normal(size=(2, n))) for n in (2000, 150))
    with pytest.warns(DataWarning, match=r"no window .* recording\(s\) '1'"):
        assert len(io.make_epochs([long, short], "2s", crop=("5s", "9s")).X) == 2
    for crop, message in [
        ((30, 90), "Plain numbers are samples"),
        (("9s", "5s"), "stop after"),
        (("-1s", "5s"), "crop must be"),
        ((1.5, 500), 'write "1.5s"'),
        ("5s", r"\(start, stop\)"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            io.make_epochs(long, "2s", crop=crop)


def test_max_amplitude_is_in_microvolts_from_peak_to_peak(rng):
    x = 1000 + rng.uniform(-10, 10, size=(3, 400))
    x[0, 110:112], x[1, 210:212], x[1, 10] = (925, 1076), (926, 1075), np.nan
    x[2, 310] = 9000
    names = {"channel_names": ["C3", "C4", "ECG"]}
    both = [described(1e-6 * x, "V", **names), described(x, **names)]
    epochs = io.make_epochs(both, 100, max_amplitude=150)
    assert epochs.times.tolist() == [0, 2, 3] * 2
    assert epochs.dropped == [{"amplitude": 1}] * 2
    wide = np.tile(np.int16([-30000, 30000]), 100)
    wide[:100] //= 1000
    assert len(io.make_epochs(described(wide), 100, max_amplitude=150).X) == 1
    with pytest.raises(ValueError, match="recording 1 has the unit ''.*units="):
        io.make_epochs([both[1], described(x, None)], 100, max_amplitude=150)


def test_a_subject_who_loses_all_is_named(rng):
    quiet, loud = (described(k * rng.normal(size=(2, 400))) for k in (1, 100))
    options = {"groups": ["a", "a", "b"], "max_amplitude": 50}
    with pytest.warns(DataWarning, match=r"No epoch is left of the subject\(s\) 'b'\."):
        io.make_epochs([quiet, loud, loud], 100, **options)


def test_exclude_keeps_a_channel_out_of_every_step(rng):
    x = rng.normal(size=(4, 300))
    eeg = described(x, channel_names=["EEG Fp1-REF", "F7", "T3", "T5"])
    averaged = Preprocessor(montage="average", exclude="Fp1").apply(eeg)
    assert_equal(np.asarray(averaged), x[1:] - x[1:].mean(axis=0))
    pairs = Preprocessor(montage="bipolar", exclude=["P7"], missing="drop").apply(eeg)
    assert pairs.channel_names == ("Fp1-F7", "F7-T7")
    assert Preprocessor(exclude="Fp1").apply(pairs).channel_names == ("F7-T7",)
    assert Preprocessor("eeg", exclude="T7").apply(eeg).channel_names == (
        "Fp1",
        "F7",
        "P7",
    )
    assert Preprocessor(exclude=[]).apply(eeg).shape == x.shape
    with pytest.raises(ValueError, match="exclude names 'Fp11'"):
        Preprocessor(exclude="Fp11").apply(eeg)
