"""The works that docstrings cite. A line `%(key)s` in one gives way to the entry."""

WORKS = {
    "groth2005": (
        "Groth (2005). Visualization of coupling in time series by order recurrence "
        "plots. Physical Review E 72, 046220."
    ),
    "marwan2007": (
        "Marwan, Romano, Thiel & Kurths (2007). Recurrence plots for the analysis of "
        "complex systems. Physics Reports 438, 237."
    ),
}
