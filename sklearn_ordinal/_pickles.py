"""What users have stored: the number of its format, and the way from each older one.

Nothing else knows of earlier formats, but `_command/_migration.py` for the folders of
`scan`. To change what a class stores, raise `FORMAT` and add a function from the last
format's state to the new one.
"""

import copyreg
import inspect
import pkgutil
import re
import sys
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any, TypeAlias, TypeVar

FORMAT = 4
T = TypeVar("T", bound=type)
State: TypeAlias = dict[str, Any]

# The private modules that pickles name and that are gone, with where each name is now.
MOVED: dict[str, dict[str, str]] = {
    "_base": {},
    "_base._course": {"TimeCourse": ".io:TimeCourse"},
    "_base._epochs": {"Described": "numpy:ndarray"},  # it stored only its samples
    "_base._recording": {"Recording": ".io:Recording"},
    "_base._sources": {
        "_Frame": "._data._sources:_Frame",
        "_Raw": "._data._sources:_Raw",
    },
    "_base._timeline": {"Annotation": ".io:Annotation", "Stretch": ".io:Stretch"},
    "_data._events": {
        "Annotation": ".io:Annotation",
        "DetectedEvent": ".detection:DetectedEvent",
    },
    "_data._stretches": {"Stretch": ".io:Stretch"},
    "_utils._intervals": {
        "Score": ".model_selection:Score",
        "Scores": ".model_selection:Scores",
    },
    "classification._classifier": {
        "OrdinalPatternClassifier": ".classification:OrdinalPatternClassifier"
    },
    "classification._features": {"OrdinalFeatures": ".classification:OrdinalFeatures"},
    "detection._evaluated": {"EventEvaluation": ".detection:EventEvaluation"},
    "io._study": {"Study": ".io:Study"},
    "model_selection._compared": {
        "FeatureComparison": ".model_selection:FeatureComparison"
    },
    "model_selection._evaluated": {"Evaluation": ".model_selection:Evaluation"},
    "ordinal._embedding": {"UndersamplingWarning": ".exceptions:UndersamplingWarning"},
    "surrogates._doubts": {"CalibrationWarning": ".exceptions:CalibrationWarning"},
}


def register_moved_modules() -> None:
    for path, members in MOVED.items():
        module = ModuleType(f"{__package__}.{path}")
        vars(module).update(__getattr__=partial(_find_moved, members), __path__=[])
        sys.modules[module.__name__] = module


def _find_moved(members: dict[str, str], name: str) -> Any:
    if name not in members:
        raise AttributeError(name)
    place = members[name]
    return pkgutil.resolve_name(f"{__package__}{place}" if place[0] == "." else place)


def make_storable(cls: Any, package: str) -> None:
    """Let the pickles of a public class hold their format, and no private path."""
    if "_blank" not in vars(cls):
        _store_format(cls)
        _rebuild_by_public_path(cls, package)


def stored_in(subpackage: str) -> Callable[[T], T]:
    """Do so at once, for a class that is in use before its subpackage is imported."""

    def decorate(cls: T) -> T:
        make_storable(cls, f"{__package__}.{subpackage}")
        return cls

    return decorate


def _store_format(cls: Any) -> None:
    get_state = cls.__getstate__
    set_state = getattr(cls, "__setstate__", _set_attributes)

    def getstate(instance: Any) -> State:
        return {**(get_state(instance) or {}), "_format": FORMAT}

    def setstate(instance: Any, state: State) -> None:
        if current := migrated(cls, state):  # a named tuple has nowhere to put any
            set_state(instance, current)

    cls.__getstate__, cls.__setstate__ = getstate, setstate


def _set_attributes(instance: Any, state: State) -> None:
    vars(instance).update(state)


def _rebuild_by_public_path(cls: Any, package: str) -> None:
    """Let pickles rebuild instances through `<package>.<class>._blank`.

    A class must keep its own `__module__`, by which `inspect` finds its source.
    """

    def blank(*arguments: Any) -> Any:
        return cls.__new__(cls, *arguments)

    def reduce(instance: Any) -> Any:
        rebuild, arguments, *state = instance.__reduce_ex__(2)
        # Python's default names the class first, and a class's own recipe calls it.
        return blank, arguments if rebuild is cls else arguments[1:], *state

    blank.__module__, blank.__qualname__ = package, f"{cls.__name__}._blank"
    cls._blank = staticmethod(blank)
    copyreg.pickle(cls, reduce)


def migrated(cls: type, stored: State) -> State:
    """Return the state of an instance as today's code wants it."""
    state = dict(stored)
    # Formats 1 to 3 hold no number, so their steps only add what is absent.
    number = state.pop("_format", 1)
    if number > FORMAT:
        raise ValueError(
            f"This {cls.__name__} was stored in format {number}, but this release of "
            f"sklearn-ordinal reads only up to {FORMAT}. Upgrade it."
        )
    if number < FORMAT and hasattr(cls, "get_params"):
        state = _default_parameters(cls) | state
    for step in _STEPS[number - 1 :]:
        state = step(cls.__name__, state)
    return state


def _default_parameters(cls: type) -> State:
    parameters = inspect.signature(cls).parameters.values()
    return {p.name: p.default for p in parameters if p.default is not p.empty}


def _clone(value: Any) -> Any:
    from sklearn.base import clone  # too slow to import with the package

    return clone(value, safe=False)


def _copies(state: State, names: str) -> State:
    return {name: _clone(state[name]) for name in names.split()}


def _has_read_epochs(state: State) -> bool:
    return "_carried_names" in state


def _to_format_2(kind: str, state: State) -> State:
    absent: State = {}
    if _has_read_epochs(state):
        learnt_with = {
            "PatternClustering": "order delay ties",
            "RecurrenceDomainSegmenter": (
                "min_dwell min_occupancy theta alignment dimension delay"
            ),
        }
        fitted = _copies(state, learnt_with.get(kind, ""))
        absent = {"units_": None, "_fitted_params": fitted}
        if kind == "RecurrenceDomainSegmenter":
            absent |= {"whitener_": None, "_own_choice": None}
    if kind == "Recording":
        path = getattr(state["_source"], "path", None)
        absent = {"start_time": None, "path": path, "_mne_offset": 0.0}
        absent |= {"_doubts": {}, "_types": {}}
    return absent | state


def _to_format_3(kind: str, state: State) -> State:
    absent: State = {}
    if kind == "Preprocessor" and _has_read_epochs(state):
        absent = {"_units_out": None}
    if kind == "OrdinalPatternClassifier" and _has_read_epochs(state):
        absent = {"_bounds": None, "_landmark_norms": None, "intercept_": 0.0}
    if kind == "EventDetector" and "_fitted_params" in state:
        added = _copies(state, "features classifier preprocessor order delay")
        state = state | {"_fitted_params": added | state["_fitted_params"]}
    return absent | state


def _to_format_4(kind: str, state: State) -> State:
    state = dict(state)
    # Its columns were ch0 or bin1, although the input had names or a rate.
    was_numbered = state.pop("_numbered", False)
    state.pop("_fitted_on_mne", None)
    if _has_read_epochs(state):
        state["_column_rate"] = None if was_numbered else state["sfreq_"]
        # It has learnt from all its channels, so none may now pass for a stimulus.
        state["_channel_types"] = ("misc",) * state["n_channels_in_"]
    if kind == "CorrespondenceProjector" and "components_" in state:
        state["_names_by_input"] = False  # the next step knows them as ch0, ch1, ...
    if kind == "SurrogateTest" and "estimator_" in state:
        state["_stand_ins"] = {}
    if kind == "CouplingFeatures" and not _has_read_epochs(state):
        state["pairs"] = _pairs_by_place(state["pairs"], state["channel_names"])
    if kind.startswith(("MultiView", "OrdinalF", "OrdinalPatternCl")):
        state |= _model_in_format_4(state) if _has_read_epochs(state) else {}
    if kind == "EventDetector" and "_cleaned" in state:
        fields = "n_channels sfreq channel_names units"
        state["_cleaned"] = _by_name(fields, state["_cleaned"])
    if kind == "Recording":
        state |= _recording_in_format_4(state)
    if kind == "Evaluation":  # whose scores hold no sensitivity
        state |= {"pos_label": None, "best_params": None, "importances": {}}
    if kind == "Detection":
        state["events"] = _remembering(state["events"], state["unjudged"])
    if kind == "EventEvaluation":
        state["events"] = list(map(_remembering, state["events"], state["unjudged"]))
    return state


def _remembering(events: list, unjudged: list) -> list:
    return pkgutil.resolve_name(f"{__package__}.detection:DetectedEvents")(
        events, unjudged
    )


def _by_name(fields: str, values: tuple) -> State:
    return dict(zip(fields.split(), values, strict=True))


def _pairs_by_place(pairs: Any, channel_names: Any) -> Any:
    """Turn ("ch0", "ch1") into (0, 1), which finds named channels too."""
    if channel_names is not None or "'ch0'" not in repr(pairs):
        return pairs

    def place(channel: Any) -> Any:
        return int(channel[2:]) if re.fullmatch(r"ch\d+", str(channel)) else channel

    return [tuple(map(place, pair)) for pair in pairs]


def _model_in_format_4(state: State) -> State:
    changes: State = {"_amplitudes": None}
    if "_plan" not in state:
        return changes
    blocks, bands, n_times = state["_plan"]
    changes["_plan"] = {
        "blocks": _by_name(
            "n_channels pattern_order pattern_delays order delays amplitude", blocks
        ),
        "bands": _by_name("n_times thirds octaves", bands),
        "n_times": n_times,
        "envelopes": (),
    }
    changes["_models"] = {
        view: {
            "scaling": _by_name("mean std total", scaling),
            "ridge": _by_name("landmarks gamma alpha dual prior", ridge),
            "weight": weight,
        }
        for view, (scaling, ridge, weight) in state["_models"].items()
    }
    return changes


def _recording_in_format_4(state: State) -> State:
    doubts, source = state["_doubts"], state["_source"]
    bads = tuple(name for name, why in doubts.items() if "marked as bad" in why)
    stimuli = [name for name, why in doubts.items() if "stimulus" in why]
    names = state["channel_names"]
    if hasattr(source, "preprocessor") and source.channel_names != names:
        # It is preprocessed anew when it is opened, and "eeg" now keeps other channels.
        preprocessor = _clone(source.preprocessor).set_params(channels=names)
        if source.shape[0] != state["shape"][0]:
            source = vars(preprocessor.apply(source.recording))["_source"]
    return {
        "_source": source,
        "_bads": bads,
        "_doubts": {k: why for k, why in doubts.items() if k not in (*bads, *stimuli)},
        "_types": state["_types"] | dict.fromkeys(stimuli, "stim"),
        "_keeps_bad_spans": False,
    }


_STEPS: list[Callable[[str, State], State]] = [_to_format_2, _to_format_3, _to_format_4]
