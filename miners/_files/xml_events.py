"""Streams the elements of an XML file with their line numbers, which ElementTree does not give."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from miners._files.decoding import as_utf8, bom_encoding
from miners._files.errors import GraphFileError

_BLOCK_BYTES = 1 << 16
# What these hold is some program's own, and may have tags such as <node> that mean something else.
_OPAQUE_TAGS = {"data", "default"}


class XmlEvent(NamedTuple):
    """An element's start or end. Only at its end is the element sure to have its text and children.

    Tags have no namespace prefix. `line` is where the element starts.
    """

    is_start: bool
    element: Element
    parent: Element | None
    line: int


def xml_events(path: Path, content: bytes) -> Iterator[XmlEvent]:
    """Yield the events in order, but none from inside <data> and <default>.

    To save memory, the caller may clear an element that has ended.
    """
    # A byte-order mark outranks the declaration, which editors leave unchanged when they re-encode.
    encoding = bom_encoding(content) and "utf-8"
    content = as_utf8(path, content) if encoding else content
    parser, builder = expat.ParserCreate(encoding), TreeBuilder()
    events: list[XmlEvent] = []
    unclosed: list[XmlEvent | None] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        element, event = builder.start(tag.rpartition(":")[2], attributes), None
        outer = unclosed[-1] if unclosed else None
        if not unclosed or (outer and outer.element.tag not in _OPAQUE_TAGS):
            parent = outer.element if outer else None
            events.append(event := XmlEvent(True, element, parent, parser.CurrentLineNumber))
        unclosed.append(event)

    def end(tag: str) -> None:
        builder.end(tag.rpartition(":")[2])
        if event := unclosed.pop():
            events.append(XmlEvent(False, event.element, event.parent, event.line))

    def refuse_entity(*_: object) -> NoReturn:
        raise GraphFileError(path, parser.CurrentLineNumber, "XML entities are not supported")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse_entity
    for first in range(0, len(content), _BLOCK_BYTES):
        last = first + _BLOCK_BYTES
        try:
            _parse(path, parser, content[first:last], last >= len(content))
        except GraphFileError:
            # The reader may find an earlier fault in these: an HTML page is seldom valid XML.
            yield from events
            raise
        yield from events
        events.clear()


def _parse(path: Path, parser: expat.XMLParserType, block: bytes, is_last: bool) -> None:
    try:
        parser.Parse(block, is_last)
    except expat.ExpatError as error:
        cause = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        if error.code == expat.errors.codes[expat.errors.XML_ERROR_INVALID_TOKEN]:
            cause = "this is not well-formed XML: a stray & or <, or text in an undeclared encoding"
        raise GraphFileError(path, error.lineno, cause) from None
    except GraphFileError:
        raise
    except (LookupError, ValueError) as error:  # Expat passes these on from Python's codecs.
        raise GraphFileError(path, 1, f"{error}: save the file as UTF-8") from None


def text_of(element: Element) -> str:
    return "".join(element.itertext()).strip()
