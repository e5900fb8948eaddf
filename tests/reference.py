"""Write the manual's reference from the docstrings: `python -m tests.reference`."""

import inspect
import re

import fadewatch
from station.notebook.beacon import Exceedance, Results
from tests.support import ROOT

PAGE = ROOT / "docs" / "reference.md"
_HEAD = """\
# Reference of `import fadewatch`

This page is made from the docstrings, and `help()` shows the same text.
[From Python](python.md) is the introduction.
"""


def _call(name, function):
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return f"`{name}{signature.replace(parameters=bare, return_annotation=signature.empty)}`"


def _text(thing):
    """Each entry of a section such as `Args:` becomes an item of a list."""
    text = re.sub(r"(?m)^(?:Args|Attributes|Raises):\n", "", inspect.getdoc(thing))
    text = re.sub(r"(?m)^ {4}([*\w]+): ", r"- `\1`: ", text)
    return re.sub(r"`docs/([\w-]+\.md)`", r"[\1](\1)", re.sub(r"(?m)^ {8}", "  ", text))


def reference():
    public = [getattr(fadewatch, name) for name in fadewatch.__all__]
    parts = [_HEAD]
    for function in filter(inspect.isfunction, public):
        name = function.__name__
        parts.append(f"## {name}\n\n{_call(name, function)}\n\n{_text(function)}\n")
    for kind in sorted(
        {*filter(inspect.isclass, public), Results, Exceedance}, key=lambda k: k.__name__
    ):
        methods = [
            f"- `{name}()`: {inspect.getdoc(member)}\n"
            for name, member in vars(kind).items()
            if inspect.isfunction(member) and not name.startswith("_")
        ]
        parts.append(f"## {kind.__name__}\n\n{_text(kind)}\n{''.join(methods)}")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
