"""Streams the elements of an XML file with their line numbers, which ElementTree does not give."""

from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from miners._files.decoding import as_utf8, bom_encoding
from miners._files.errors import GraphFileError

_BLOCK_BYTES = 1 << 16
# The elements of GraphML and GEXF that are reported when they end, with all that they hold.
_REPORTED_TAGS = {"key", "attribute", "node", "edge", "hyperedge"}
# What these hold is some program's own, and may have tags such as <node> that mean something else.
_OPAQUE_TAGS = {"data", "default"}

# An element, its parent (for the root, itself), and the line on which it starts.
XmlEvent = tuple[Element, Element, int]


def xml_events(path: Path, content: bytes) -> Iterator[XmlEvent]:
    """Yield the root and each <graph> as they start, and keys, nodes and edges as they end.

    Tags have no namespace prefix. To save memory, the caller may take a parent's children away.
    """
    # A byte-order mark outranks the declaration, which editors leave unchanged when they re-encode.
    encoding = bom_encoding(content) and "utf-8"
    content = as_utf8(path, content) if encoding else content
    parser, builder = expat.ParserCreate(encoding), TreeBuilder()
    events: list[XmlEvent] = []
    unclosed: list[tuple[Element, int, bool]] = []  # with its line, and whether it is opaque

    def start(tag: str, attributes: dict[str, str]) -> None:
        element, line = builder.start(tag.rpartition(":")[2], attributes), parser.CurrentLineNumber
        parent, _, is_opaque = unclosed[-1] if unclosed else (element, line, False)
        if not unclosed or (element.tag == "graph" and not is_opaque):
            events.append((element, parent, line))
        unclosed.append((element, line, is_opaque or element.tag in _OPAQUE_TAGS))

    def end(_: str) -> None:
        element, line, is_opaque = unclosed.pop()
        builder.end(element.tag)
        if element.tag in _REPORTED_TAGS and unclosed and not is_opaque:
            events.append((element, unclosed[-1][0], line))

    def refuse_entity(*_: object) -> NoReturn:
        raise GraphFileError(path, parser.CurrentLineNumber, "XML entities are not supported")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse_entity
    parser.buffer_text = True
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
