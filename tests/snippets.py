"""The Python blocks of the Markdown pages, so that what is documented is what runs."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def snippets(page, language="python"):
    text = (ROOT / page).read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def run_snippets(page, count=None):
    """Run the first `count` blocks of a page in one namespace, and return it."""
    namespace = {}
    for index, code in enumerate(snippets(page)[:count], start=1):
        exec(compile(code, f"{page}, block {index}", "exec"), namespace)
    return namespace
