"""Lempel-Ziv, sample entropy, IAAFT and transfer entropy, against their peers."""

import antropy
import lzcomplexity
import numpy as np
import pyinform
from pyunicorn.timeseries import Surrogates
from scipy.stats import rankdata
from timing import ar2, compare

from sklearn_ordinal.coupling import transfer_entropy
from sklearn_ordinal.signal import lempel_ziv_complexity, sample_entropy
from sklearn_ordinal.surrogates import make_surrogates


def lempel_ziv():
    x = ar2(50, 4097)
    rows = (x > np.median(x, axis=1, keepdims=True)).astype(np.uint8)
    texts = ["".join(map(str, row)) for row in rows]

    def ours():
        return [lempel_ziv_complexity(row) for row in rows]

    def with_antropy():
        return [antropy.lziv_complexity(row) for row in rows]

    def with_rust():
        return [lzcomplexity.factorization(text)[0] for text in texts]

    assert ours() == with_antropy()
    # lzcomplexity leaves out an unfinished last phrase.
    assert set(np.subtract(ours(), with_rust())) <= {0, 1}
    compare("Lempel-Ziv / antropy", ours, with_antropy, rows.size)
    compare("Lempel-Ziv / lzcomplexity", ours, with_rust, rows.size)


def sample():
    X = ar2(50, 1024)

    def peer():
        return [antropy.sample_entropy(x) for x in X]

    np.testing.assert_allclose(sample_entropy(X), peer())
    compare(
        "sample entropy / antropy", lambda: sample_entropy(X), peer, len(X), "window"
    )


def iaaft():
    x = ar2(19, 4096)
    generator, target = Surrogates(x, silence_level=2), np.abs(np.fft.rfft(x))

    def peer():
        return generator.refined_AAFT_surrogates(50)

    for joint in (False, True):

        def ours(joint=joint):
            return make_surrogates(x, "iaaft", 1, joint=joint, max_iter=50)[0]

        # Random results cannot be equal; both must keep the values and the spectrum.
        for surrogate in (ours(), peer()):
            np.testing.assert_array_equal(np.sort(surrogate), np.sort(x))
            error = np.linalg.norm(np.abs(np.fft.rfft(surrogate)) - target)
            assert error < 0.05 * np.linalg.norm(target)
        compare(f"IAAFT, joint={joint} / pyunicorn", ours, peer, x.size)


def transfer():
    x = ar2(19, 4096)
    symbols = ((rankdata(x, axis=1) - 0.5) * 9 // 4096).astype(np.int32)
    pairs = np.argwhere(~np.eye(19, dtype=bool))

    def peer():  # spared the binning that ours has to do
        return [pyinform.transfer_entropy(symbols[a], symbols[b], 1) for a, b in pairs]

    np.testing.assert_allclose(transfer_entropy(x)[*pairs.T] / np.log(2), peer())
    compare(
        "transfer entropy / pyinform",
        lambda: transfer_entropy(x),
        peer,
        len(pairs),
        "pair",
    )


if __name__ == "__main__":
    lempel_ziv()
    sample()
    iaaft()
    transfer()
