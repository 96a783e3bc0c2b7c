"""Every stated limit is refused before the memory is asked for."""

import sys

import pytest

from tests.helpers import run_python

PRELUDE = """
import resource
import numpy as np
from sklearn_ordinal import *
from sklearn_ordinal import coupling, datasets, io, ordinal
from sklearn_ordinal import recurrence, signal, surrogates

def huge(*shape):
    return np.broadcast_to(np.int16(1), shape)

x = np.arange(300.0)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**30, used + 2**30))

def attempt(call):
    try:
        eval(call)
    except ValueError as error:
        print(str(error).replace("\\n", " "))
    else:
        print("accepted")
"""

LIMITS = {
    "WindowedEntropyFeatures(21).fit([x])": "from 2 to 20",
    "ordinal.encode(x, 21)": "from 2 to 20",
    "OrdinalPatternCounter(11).fit([x])": "from 2 to 10",
    "PatternClustering(order=11).fit([x, x])": "from 2 to 10",
    "ordinal.transition_matrix(x, 8)": "from 2 to 7",
    "CouplingFeatures(order=6).fit([[x, x]])": "from 2 to 5",
    "CouplingFeatures(bins=257).fit([[x, x]])": "from 2 to 256",
    "ordinal.renyi_entropy(x, alpha=31)": "[0, 30]",
    "RecurrenceDomainSegmenter(epsilon_grid=10**5 + 1).fit([x])": "100000",
    "ordinal.permutation_entropy(huge(2**33))": "2**32",
    "OrdinalPatternCounter(10).fit_transform(huge(1000, 19, 512))": "GiB",
    "ordinal.pattern_counts(huge(1000, 512), 10)": "GiB",
    "ordinal.encode(huge(10**5, 10**5))": "GiB",
    "WindowedEntropyFeatures(window=9, step=1, summary=None)"
    ".fit_transform(huge(10**4, 19, 10**5))": "GiB",
    "WindowedSignalFeatures('spectrum').fit_transform(huge(10**6, 19, 512))": "GiB",
    "WindowedSignalFeatures().fit_transform(huge(1, 19, 10**9))": "GiB",
    "CouplingFeatures().fit_transform(huge(10**6, 128, 512))": "GiB",
    "coupling.correlation(huge(10**5, 10**5))": "GiB",
    "WindowedEntropyFeatures(window=9, step=1).time_course(huge(19, 10**9))": "GiB",
    "ordinal.channel_correspondence(huge(19, 10**9), window=9, step=1)": "GiB",
    "io.make_epochs([huge(19, 10**7)] * 2, 512, 1)": "GiB",
    "PatternClustering().fit(huge(10**4, 19, 512))": "GiB",
    "CorrespondenceProjector(10**10).fit([[1, 2]])": "GiB",
    "RecurrenceDomainSegmenter(dimension=10**5).fit(huge(1, 3, 10**6))": "GiB",
    "recurrence.recurrence_matrix(huge(10**5), 1)": "GiB",
    "surrogates.make_surrogates(x, 'phase', 10**8)": "GiB",
    "SurrogateTest(np.var, 'shuffle', n_surrogates=10**10).fit([x])": "GiB",
    "surrogates.surrogate_test_score(None, [x], [0], n_surrogates=10**10)": "10000000",
    "SurrogateTest(np.var, 'shuffle', n_surrogates=10**10)"
    ".time_course(x, window=99)": "GiB",
    "RecurrenceFeatures().fit(huge(1, 10**9))": "250,000",
    "RecurrenceFeatures(19, metric='order').fit([x])": "from 2 to 18",
    "RecurrenceFeatures().fit_transform(huge(10**8, 19, 512))": "GiB",
    "signal.sample_entropy(huge(10**9))": "250,000",
    "signal.dispersion_entropy(x, 11)": "from 1 to 10",
    "signal.dispersion_entropy(x, n_classes=65)": "from 2 to 64",
    "WindowedEntropyFeatures(11, measures=len).fit([x])": "from 2 to 10",
    "recurrence.compare_domains([[1], [2]], [0, 1], n_permutations=10**7)": "1000000",
    "OrdinalPatternCounter(6).time_course(huge(19, 10**9), window=999)": "GiB",
    "Preprocessor(resample=10**6, sfreq=100).fit_transform([x])": "1,000",
    "Preprocessor(resample=200, sfreq=100).fit_transform(huge(10**6, 19, 512))": "GiB",
    "OrdinalFeatures().fit_transform(huge(10**7, 19, 512))": "GiB",
    "datasets.make_seizure_eeg(10**6)": "GiB",
    "datasets.make_seizure_recording(10**7)": "GiB",
    "datasets.make_heteroclinic(10**7)": "GiB",
}


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="caps memory the Linux way")
def test_limits_under_a_memory_cap(tmp_path):
    code = PRELUDE + "".join(f"attempt({call!r})\n" for call in LIMITS)
    messages = run_python(code, tmp_path, SKLEARN_ORDINAL_MAX_GIB="").splitlines()
    for (call, expected), message in zip(LIMITS.items(), messages, strict=True):
        assert expected in message, call
