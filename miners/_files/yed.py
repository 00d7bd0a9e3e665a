"""Finds the labels that yEd draws, which it keeps among a node's or an edge's graphics.

Every shape of node and edge has a tag of its own, so labels are looked for at any depth.
"""

import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

# The desktop editor's tags. The last two are the compartments of a UML class.
_LABEL_TAGS = {"NodeLabel", "EdgeLabel", "AttributeLabel", "MethodLabel"}
# yEd Live writes a <Label> whose text is an attribute, one of these children, or a reference.
_TEXT_TAGS = {"Label.Text", "Text"}
_REFERENCE = re.compile(r"\{\w+:GraphMLReference (?:ResourceKey=)?(\w+)\}")


def is_yed_key(key: Element) -> bool:
    """Whether the <key> is for graphics, which the desktop editor and yEd Live mark differently."""
    if "attr.name" not in key.attrib:
        return "yfiles.type" in key.attrib
    return "www.yworks.com" in key.get("y:attr.uri", "") and key.get("attr.name") != "UserTags"


def shared_texts(data: Element) -> dict[str, str]:
    """The strings that labels may refer to, by their keys."""
    return {text.get("x:Key", ""): text.text or "" for text in data.iter("String")}


def drawn_labels(data: Element, shared: Mapping[str, str]) -> list[str]:
    """The texts of the labels inside a <data>, in order, without empty ones."""
    return list(filter(None, (text.strip() for text in _texts(data, shared))))


def _texts(element: Element, shared: Mapping[str, str]) -> Iterator[str]:
    if element.tag in _LABEL_TAGS or element.tag == "Label.Text":
        yield _own_text(element)
    elif element.tag == "Label":
        text = element.get("Text", "")
        # Braces mark a reference, and an empty pair of them says that what follows is none.
        reference = _REFERENCE.fullmatch(text)
        yield shared.get(reference[1], text) if reference else text.removeprefix("{}")
        yield from ("".join(child.itertext()) for child in element if child.tag in _TEXT_TAGS)
        yield _own_text(element)
    elif element.tag == "Realizers":
        # A group has one look for when it is open and one for when it is closed.
        looks = {str(place): drawn_labels(look, shared) for place, look in enumerate(element)}
        yield from looks.get(element.get("active", "0")) or next(filter(None, looks.values()), [])
    else:
        for child in element:
            yield from _texts(child, shared)


def _own_text(label: Element) -> str:
    """The text around a label's children, which say where to place it."""
    return "".join([label.text or "", *(child.tail or "" for child in label)])
