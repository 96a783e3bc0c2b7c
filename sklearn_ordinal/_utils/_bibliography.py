"""The works that are cited. A line `%(key)s` in a docstring gives way to the entry."""

WORKS = {
    "albano2008": (
        "Albano, Brodfuehrer, Cellucci, Tigno & Rapp (2008). Time series analysis, or "
        "the quest for quantitative measures of time dependent behavior."
    ),
    "amigo2007": (
        "Amigó, Zambrano & Sanjuán (2007). True and false forbidden patterns in "
        "deterministic and random dynamics. Europhysics Letters 79, 50001."
    ),
    "azami2016": (
        "Azami & Escudero (2016). Amplitude-aware permutation entropy: illustration in"
        " spike detection and signal segmentation. Computer Methods and Programs in "
        "Biomedicine 128, 40."
    ),
    "bandt2002": (
        "Bandt & Pompe (2002). Permutation entropy: a natural complexity measure for "
        "time series. Physical Review Letters 88, 174102."
    ),
    "beim_graben2015": (
        "beim Graben & Hutt (2015). Detecting event-related recurrences by symbolic "
        "analysis: applications to human language processing. Philosophical "
        "Transactions of the Royal Society A 373, 20140089."
    ),
    "benjamini1995": (
        "Benjamini & Hochberg (1995). Controlling the false discovery rate: a "
        "practical and powerful approach to multiple testing. Journal of the Royal "
        "Statistical Society B 57, 289."
    ),
    "costa2002": (
        "Costa, Goldberger & Peng (2002). Multiscale entropy analysis of complex "
        "physiologic time series. Physical Review Letters 89, 068102."
    ),
    "esteller2001": (
        "Esteller, Echauz, Tcheng, Litt & Pless (2001). Line length: an efficient "
        "feature for seizure onset detection. 23rd Conference of the IEEE EMBS."
    ),
    "fadlallah2013": (
        "Fadlallah, Chen, Keil & Príncipe (2013). Weighted-permutation entropy: a "
        "complexity measure for time series incorporating amplitude information. "
        "Physical Review E."
    ),
    "fraser1986": (
        "Fraser & Swinney (1986). Independent coordinates for strange attractors from "
        "mutual information. Physical Review A 33, 1134."
    ),
    "gabor1946": ("Gabor (1946). Theory of communication. Journal of the IEE 93, 429."),
    "groth2005": (
        "Groth (2005). Visualization of coupling in time series by order recurrence "
        "plots. Physical Review E."
    ),
    "hjorth1970": (
        "Hjorth (1970). EEG analysis based on time domain properties. "
        "Electroencephalography and Clinical Neurophysiology 29, 306."
    ),
    "inouye1991": (
        "Inouye et al. (1991). Quantification of EEG irregularity by use of the "
        "entropy of the power spectrum. Electroencephalography and Clinical "
        "Neurophysiology 79, 204."
    ),
    "jauregui2018": (
        "Jauregui, Zunino, Lenzi, Mendes & Ribeiro (2018). Characterization of time "
        "series via Rényi complexity-entropy curves."
    ),
    "keller2003": (
        "Keller & Lauffer (2003). Symbolic analysis of high-dimensional time series. "
        "International Journal of Bifurcation and Chaos 13, 2657."
    ),
    "keller2006": (
        "Keller & Sinn (2006). Verteilung ordinaler Muster in EEG-Daten. Talk at the "
        "annual meeting of the GMDS."
    ),
    "kennel1992": (
        "Kennel, Brown & Abarbanel (1992). Determining embedding dimension for "
        "phase-space reconstruction using a geometrical construction. Physical Review "
        "A 45, 3403."
    ),
    "king2013": (
        "King et al. (2013). Information sharing in the brain indexes consciousness in"
        " noncommunicative patients. Current Biology 23, 1914."
    ),
    "lempel1976": (
        "Lempel & Ziv (1976). On the complexity of finite sequences. IEEE Transactions"
        " on Information Theory 22, 75."
    ),
    "marwan2007": (
        "Marwan, Romano, Thiel & Kurths (2007). Recurrence plots for the analysis of "
        "complex systems. Physics Reports 438, 237."
    ),
    "miller1955": (
        "Miller (1955). Note on the bias of information estimates. In Information "
        "Theory in Psychology, 95."
    ),
    "nichols2002": (
        "Nichols & Holmes (2002). Nonparametric permutation tests for functional "
        "neuroimaging: a primer with examples. Human Brain Mapping 15, 1."
    ),
    "olivares2012": (
        "Olivares, Plastino & Rosso (2012). Contrasting chaos with noise via local "
        "versus global information quantifiers. Physics Letters A 376, 1577."
    ),
    "olshen2004": (
        "Olshen, Venkatraman, Lucito & Wigler (2004). Circular binary segmentation for "
        "the analysis of array-based DNA copy number data. Biostatistics 5, 557."
    ),
    "richman2000": (
        "Richman & Moorman (2000). Physiological time-series analysis using "
        "approximate entropy and sample entropy. American Journal of Physiology 278, "
        "H2039."
    ),
    "rosso2007": (
        "Rosso, Larrondo, Martin, Plastino & Fuentes (2007). Distinguishing noise from"
        " chaos. Physical Review Letters 99, 154102."
    ),
    "rostaghi2016": (
        "Rostaghi & Azami (2016). Dispersion entropy: a measure for time-series "
        "analysis. IEEE Signal Processing Letters 23, 610."
    ),
    "schreiber1996": (
        "Schreiber & Schmitz (1996). Improved surrogate data for nonlinearity tests. "
        "Physical Review Letters 77, 635."
    ),
    "schreiber2000": (
        "Schreiber (2000). Measuring information transfer. Physical Review Letters 85,"
        " 461."
    ),
    "staniek2008": (
        "Staniek & Lehnertz (2008). Symbolic transfer entropy. Physical Review Letters"
        " 100, 158101."
    ),
    "theiler1992": (
        "Theiler, Eubank, Longtin, Galdrikian & Farmer (1992). Testing for "
        "nonlinearity in time series: the method of surrogate data. Physica D 58, 77."
    ),
    "unakafov2014": (
        "Unakafov & Keller (2014). Conditional entropy of ordinal patterns. Physica D "
        "269, 94."
    ),
}
