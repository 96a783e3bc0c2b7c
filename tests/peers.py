"""Peers that use numba, imported uncompiled, since compiling them takes longest."""

from importlib import import_module
from unittest.mock import patch

import numba

with patch.object(numba.config, "DISABLE_JIT", True):
    antropy = import_module("antropy")
    mne_connectivity = import_module("mne_connectivity")
