"""Sphinx's settings for the manual. `make docs` builds it in `docs/_build`.

The pages are plain Markdown. What only the site has is added here: a page for each public name,
and links to those pages.
"""

import inspect
import re
from pathlib import Path

from docutils import nodes
from sphinx.addnodes import pending_xref

import creditcycle as cc

project = "creditcycle"
version = release = cc.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
extensions += ["sphinx-mathjax-offline"]  # equations are typeset with no network
exclude_patterns = ["_build"]
smartquotes = False  # they would turn the hyphens of --paths into a dash

myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_digits = False  # so that sums of money are not equations
myst_heading_anchors = 3

default_role = "literal"  # backticks in a docstring mean code, as in Markdown
autodoc_typehints = "none"  # the docstrings give types in plainer words
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
add_module_names = False
napoleon_use_ivar = True
napoleon_use_param = napoleon_use_rtype = False

html_theme = "furo"
html_title = f"creditcycle {version}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False
html_show_search_summary = False  # a browser may not fetch other pages from a local folder


def public_names(module=cc, prefix=""):
    for name in module.__all__:
        if inspect.ismodule(member := getattr(module, name)):
            yield from public_names(member, f"{name}.")
        else:
            yield prefix + name, member


PUBLIC = dict(public_names())


def write_reference(app):
    """Give each public name a page, made from its docstring."""
    folder = Path(app.srcdir, "_api")
    folder.mkdir(exist_ok=True)
    for old in folder.iterdir():
        old.unlink()
    for name, member in PUBLIC.items():
        kind, options = ("class", "   :members:\n") if inspect.isclass(member) else ("function", "")
        title = f"cc.{name}\n{'=' * (len(name) + 3)}"
        page = f":orphan:\n\n{title}\n\n.. auto{kind}:: creditcycle.{name}\n{options}"
        (folder / f"{name}.rst").write_text(page, encoding="utf-8")


def link_public_names(app, doctree):
    """Link code such as `cc.compare` to its page."""
    for code in list(doctree.findall(nodes.literal)):
        match = re.match(r"cc\.([\w.]+)", code.astext())
        if match and match[1] in PUBLIC and not isinstance(code.parent, nodes.reference):
            target = {"refdomain": "py", "reftype": "obj", "reftarget": f"creditcycle.{match[1]}"}
            code.replace_self(pending_xref("", code.deepcopy(), **target))


def start_with_the_readme(app, page, source):
    """Make the README the site's first page, with its links as seen from this folder."""
    if page == "index":
        readme = Path(app.srcdir).with_name("README.md").read_text(encoding="utf-8")
        source[0] = re.sub(r"\]\((?!\w+:|#)", "](../", readme).replace("../docs/", "") + source[0]
    source[0] = source[0].replace("](../README.md", "](index.md")


def setup(app):
    app.connect("builder-inited", write_reference)
    app.connect("source-read", start_with_the_readme)
    app.connect("doctree-read", link_public_names)
