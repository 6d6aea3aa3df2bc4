"""How Sphinx builds the manual: sphinx-build -W docs docs/_build"""

import re

from pygments.lexers.special import TextLexer

import mechcheck
from mechcheck._cli.main import mechcheck as commands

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
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"mechcheck {release}"
html_show_copyright = False

# Where a block has prompts, the button copies the commands alone.
copybutton_prompt_text = r"\$ |>>> |\.\.\. "
copybutton_prompt_is_regexp = True

# sphinx-click sees only the commands that a group holds itself, and `check` comes from a plugin.
commands.add_command(commands.get_command(None, "check"))

NAMED_FENCE = re.compile(r"^```(\w+) (\S+\.\w+)\n", re.MULTILINE)


def caption_files(app, name, source):
    """Show the file's name above a fence such as "```python auction.py"."""
    source[0] = NAMED_FENCE.sub(r"```{code-block} \1\n:caption: \2\n\n", source[0])


def add_sidebar(app, name, source):
    """Make the sidebar from the links of the index, so that the index stays plain Markdown."""
    if name != "index":
        return
    for section in source[0].split("\n## ")[1:]:
        title = section.partition("\n")[0]
        pages = "\n".join(re.findall(r"\]\((.+?)\.md\)", section))
        source[0] += f'\n```{{toctree}}\n:hidden:\n:caption: "{title}"\n\n{pages}\n```\n'


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", caption_files)
    app.connect("source-read", add_sidebar)
