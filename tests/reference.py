"""Write the manual's reference from the docstrings: `python -m tests.reference`."""

import inspect
import json
import re
from types import FunctionType

import fadewatch
from fadewatch.notebook.beacon import Exceedance, Results
from processing.errors import flag_for
from processing.study.study import DEFAULT, FIELDS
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


def _one_line(thing):
    return " ".join(thing.__doc__.split())


def _options():
    flags = {"logs": "PATH", "fill_db": "--fill-value", "find_fill": "--fill-value none"}
    flags |= {"full_report": "--full"}
    flags |= {name: f"--{name.replace('_', '-')}" for name in FIELDS if name.endswith("_hz")}
    rows = ["| Key and keyword | Table | Flag | Default | Meaning |", "|---|---|---|---|---|"]
    for name, (section, _, parameter) in FIELDS.items():
        default = "" if DEFAULT[name] in (None, ()) else f"`{json.dumps(DEFAULT[name])}`"
        meaning = str(parameter)
        flag = flags.get(name, flag_for(name))
        rows.append(f"| `{name}` | `{section}` | `{flag}` | {default} | {meaning} |")
    return "## Options of a study\n\n" + "\n".join(rows) + "\n"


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
            f"- `{name}{'' if isinstance(member, property) else '()'}`: {_one_line(member)}\n"
            for name, member in vars(kind).items()
            if isinstance(member, FunctionType | classmethod | property) and name[0] != "_"
        ]
        parts.append(f"## {kind.__name__}\n\n{_text(kind)}\n{''.join(methods)}")
    return "\n".join([*parts, _options()])


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
