"""The settings of the docs site, which `make docs` builds."""

import ast
import inspect
import sys

project = "shopgym"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = "shopgym"
html_show_copyright = False
myst_heading_anchors = 4
default_role = "literal"  # so that `name` in a docstring is code, as it is in Markdown
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
napoleon_use_ivar = True


def _hook_signature(app, what, name, documented, options, signature, result):
    """A hook is an object that takes any arguments, so its signature is read from its declaration."""
    module, _, function = name.rpartition(".")
    if type(documented).__name__ != "hook":
        return None
    source = ast.parse(inspect.getsource(sys.modules[module]))
    declared = next(each for each in source.body if isinstance(each, ast.FunctionDef) and each.name == function)
    return f"({', '.join(argument.arg for argument in declared.args.args)})", result


def setup(app):
    app.connect("autodoc-process-signature", _hook_signature)
