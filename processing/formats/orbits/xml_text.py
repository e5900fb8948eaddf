"""The elements of CCSDS messages in XML."""

from __future__ import annotations

import re
from pathlib import Path
from xml.etree import ElementTree

from processing.errors import InputError


def parse_xml(text: str, path: Path) -> ElementTree.Element:
    """Return an element that holds each message in the text, with no namespace in any tag.

    A file may be several messages joined end to end. Inside that element no entity can be defined.
    """
    messages = re.sub(r"<\?xml [^<>]*>", "", text)
    try:
        root = ElementTree.fromstring(f"<messages>{messages}</messages>")
    except ElementTree.ParseError as error:
        cause = str(error).partition(":")[0]
        raise InputError(f"bad XML ({cause})", path, error.position[0]) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def fields_in(element: ElementTree.Element) -> list[tuple[str, str]]:
    """Return the name and the text of each element within this one that has a text, in order."""
    texts = ((each.tag, (each.text or "").strip()) for each in element.iter())
    return [(name, text[:200]) for name, text in texts if text]
