"""How Sphinx builds the manual: sphinx-build -W docs docs/_build"""

import re

from pygments.lexers.special import TextLexer

import mechcheck

project = "mechcheck"
release = mechcheck.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_click", "sphinx_copybutton"]
exclude_patterns = ["_build", "examples"]
myst_heading_anchors = 3
# A quotation mark or a double hyphen in a message or a flag must stay as it is typed.
smartquotes = False

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"mechcheck {release}"
html_show_copyright = False

# Where a block has prompts, the button copies the commands alone.
copybutton_prompt_text = r"\$ |>>> |\.\.\. "
copybutton_prompt_is_regexp = True

NAMED_FENCE = re.compile(r"^```(\w+) (\S+\.\w+)\n", re.MULTILINE)


def caption_files(app, name, source):
    """Show the file's name above a fence such as "```python auction.py"."""
    source[0] = NAMED_FENCE.sub(r"```{code-block} \1\n:caption: `\2`\n\n", source[0])


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", caption_files)
