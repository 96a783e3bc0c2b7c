"""Sphinx settings. The site builds offline, and runs every example."""

import warnings
from pathlib import Path

import sklearn_ordinal
from sklearn_ordinal._utils._docs import WORKS

project = "sklearn-ordinal"
release = sklearn_ordinal.__version__
copyright = "the sklearn-ordinal developers"

extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build", "_templates"]
templates_path = ["_templates"]
myst_heading_anchors = 2

default_role = "literal"
smartquotes = False  # quoted option values should paste as code
toc_object_entries_show_parents = "hide"
autodoc_typehints = "none"
autosummary_ignore_module_all = False
autosummary_context = {
    "estimators": [
        name
        for name in sklearn_ordinal.__all__
        if hasattr(getattr(sklearn_ordinal, name), "fit")
    ]
}
numpydoc_show_class_members = False

# No example may use what scikit-learn is about to remove.
warnings.filterwarnings("error", category=FutureWarning, module="sklearn")

sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py",
    "within_subsection_order": "FileNameSortKey",
    "abort_on_example_error": True,
    "download_all_examples": False,
    "notebook_extensions": set(),
    "capture_repr": (),
}

html_theme = "pydata_sphinx_theme"
html_title = project
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_show_sourcelink = False
html_sidebars = {"tutorial": []}
html_theme_options = {
    "show_prev_next": False,
    # The accuracy table needs the whole width.
    "secondary_sidebar_items": {"**": ["page-toc"], "accuracy": []},
}


def _as_plain_text(app, env, node, content):
    """Docstrings inherited from scikit-learn link to pages of its own site."""
    return content if "docstring of sklearn." in (node.source or "") else None


def setup(app):
    works = Path(app.srcdir, "generated", "works.txt")
    works.parent.mkdir(exist_ok=True)
    works.write_text("".join(f"- {work}\n" for work in WORKS.values()), "utf-8")
    app.connect("missing-reference", _as_plain_text)
