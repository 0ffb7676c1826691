"""Turns a file of Matplotlib's SVG into an element that can stand among others in a page."""

import re
from xml.etree import ElementTree

from markupsafe import Markup

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DECIMALS = re.compile(r"(\.\d\d)\d+")
_FONT_FAMILY = re.compile(r"font-family:[^;]*;? ?")
_PLACES = ("d", "x", "y")


def inline_svg(document: str, prefix: str, alt: str) -> Markup:
    """The drawing, sized by its page and set in the page's font. Its ids begin with `prefix`."""
    root = ElementTree.fromstring(_NOT_XML.sub("\ufffd", document))
    for element in root.iter():
        element.tag = _local(element.tag)
        element.attrib = {
            _local(name): _attribute(_local(name), value, prefix)
            for name, value in element.attrib.items()
        }
        element.tail = None
        if element.tag not in ("text", "tspan"):
            element.text = None
    for parent in list(root.iter()):
        # Matplotlib's one style rule would reach the whole page.
        parent[:] = [child for child in parent if child.tag not in ("metadata", "style")]
        if parent.tag == "g":
            parent.attrib.pop("id", None)
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": alt}
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attribute(name: str, value: str, prefix: str) -> str:
    if name in _PLACES:
        return " ".join(_DECIMALS.sub(r"\1", value).split())
    if name == "id":
        return prefix + value
    if name == "href" and value.startswith("#"):
        return f"#{prefix}{value[1:]}"
    return _FONT_FAMILY.sub("", value).replace("url(#", f"url(#{prefix}")
