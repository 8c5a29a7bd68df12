"""Reading XML with expat, which knows the line of each element and gives the elements in file order."""

from typing import ClassVar, NamedTuple, NoReturn
from xml.parsers import expat

from dlu.formats.source import Source


class Element(NamedTuple):
    """Its tag is without the namespace."""

    tag: str
    attributes: dict[str, str]
    line: int


class XmlReader:
    """A subclass gathers what it needs in `start` and `end`, which `parse` calls for each element."""

    required: ClassVar[dict[str, list[str]]] = {}  # per tag, the attributes that it must have

    def parse(self, source: Source) -> None:
        self._source = source
        self._open_elements = [Element("", {}, line=1)]
        self._text_pieces: list[str] = []
        self._parser = expat.ParserCreate(namespace_separator=" ")
        self._parser.StartElementHandler = self._open
        self._parser.EndElementHandler = self._close
        self._parser.CharacterDataHandler = self._text_pieces.append
        self._parser.EntityDeclHandler = lambda *_: self.refuse("entity declarations are not allowed")
        try:
            self._parser.Parse(source.text, True)
        except expat.ExpatError as error:
            raise source.error(error.lineno, f"broken or truncated XML: {expat.ErrorString(error.code)}") from None

    def start(self, element: Element, parent: Element) -> None:
        raise NotImplementedError

    def end(self, element: Element, parent: Element, text: str) -> None:
        """`text` is all that the element holds, if it has no elements within."""
        raise NotImplementedError

    def refuse(self, cause: str) -> NoReturn:
        raise self._source.error(self._parser.CurrentLineNumber, cause)

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        _namespace, _, tag = name.rpartition(" ")
        for required in self.required.get(tag, []):
            if required not in attributes:
                self.refuse(f"<{tag}> lacks the attribute {required!r}")
        element = Element(tag, attributes, self._parser.CurrentLineNumber)
        self._text_pieces.clear()
        self.start(element, self._open_elements[-1])
        self._open_elements.append(element)

    def _close(self, name: str) -> None:
        element = self._open_elements.pop()
        self.end(element, self._open_elements[-1], "".join(self._text_pieces).strip())
