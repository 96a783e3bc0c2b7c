"""How often `entropy_interval` holds the entropy of a simulated process."""

import sys
import warnings
from itertools import product
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.ordinal.processes import PROCESSES, coverage

if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for name, delay in product(PROCESSES, (1, 4)):
        cells = [
            "{:.3f} ({:.2f})".format(*coverage(name, order, delay, n_times, 1000))
            for order, n_times in product((3, 4, 5), (300, 1024, 4096))
        ]
        print(f"{name}, delay {delay}:", *cells, flush=True)
