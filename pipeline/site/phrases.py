"""Finds many phrases at once in a page's running text, whatever their case or number."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from pipeline.crawl.model import TAKEN_END, TAKEN_START

Phrase = tuple[str, ...]

MAX_PHRASE_WORDS = 10
MIN_PHRASE_LETTERS = 4
MIN_SENTENCE_WORDS = 4  # a shorter paragraph is a label or a table's cell
MAX_QUOTE_SIDE = 150  # characters before the words, and after them

# A Chinese or Japanese character counts as a word, and so do os.path and f().
_WORD = r"[\u2e80-\ud7ff]|[^\W\u2e80-\ud7ff]+(?:[.'’]\w+)*(?:\(\))?"
# Words may be joined by spaces, hyphens and slashes. Any other sign ends a phrase.
# It is slow to compile, so that is left to the runs that need it.
_TOKEN = rf"{_WORD}|[^\s/-]"
_SENTENCE_END = re.compile(r"(?<!\be\.g)(?<!\bi\.e)[.!?]\s+(?=[^a-z])|[。！？]")
_TAKEN = re.compile(f"{TAKEN_START}([^{TAKEN_START}{TAKEN_END}]*){TAKEN_END}")
_WITHOUT_MARKS = str.maketrans("", "", TAKEN_START + TAKEN_END)


class Sighting(NamedTuple):
    """A phrase that takes the tokens from `first` up to `stop` of a paragraph."""

    paragraph: str
    first: int
    stop: int

    def words_and_sentence(self) -> tuple[str, str]:
        tokens = list(re.finditer(_TOKEN, self.paragraph))
        start, end = tokens[self.first].start(), tokens[self.stop - 1].end()
        before = _SENTENCE_END.split(self.paragraph[: start + 1])[-1][:-1]
        rest = self.paragraph[end:]
        after = rest[: ending.end()] if (ending := _SENTENCE_END.search(rest)) else rest
        before, after = before.translate(_WITHOUT_MARKS), after.translate(_WITHOUT_MARKS).rstrip()
        if len(before) > MAX_QUOTE_SIDE:
            before = "…" + before[-MAX_QUOTE_SIDE:].split(" ", 1)[-1]
        if len(after) > MAX_QUOTE_SIDE:
            after = after[:MAX_QUOTE_SIDE].rsplit(" ", 1)[0] + "…"
        words = self.paragraph[start:end]
        return words, (before + words + after).strip()


def phrase_of(text: str) -> Phrase:
    """The text as a phrase, or an empty one if it is too short or too long to be sought."""
    phrase = tuple(map(stem, re.findall(_TOKEN, text.rstrip(".?! "))))
    is_plain = text.isascii() and not text.isupper()  # An acronym or a Chinese word may be shorter.
    has_letters = sum(map(str.isalpha, text)) >= (MIN_PHRASE_LETTERS if is_plain else 2)
    return phrase if has_letters and len(phrase) <= MAX_PHRASE_WORDS else ()


def links_in_sentences(paragraphs: Iterable[str]) -> set[str]:
    """The texts of the links that stand among other words, and not in a list of links."""
    texts: set[str] = set()
    for paragraph in paragraphs:
        if (
            TAKEN_START in paragraph
            and len(_TAKEN.sub("", paragraph).split()) >= MIN_SENTENCE_WORDS
        ):
            texts.update(text.strip() for text in _TAKEN.findall(paragraph))
    return texts


class PhraseFinder:
    def __init__(self, phrases: Iterable[Phrase]) -> None:
        self._phrases = set(phrases)
        lengths: dict[str, set[int]] = {}
        for phrase in self._phrases:
            lengths.setdefault(phrase[0], set()).add(len(phrase))
        self._lengths = {word: sorted(own, reverse=True) for word, own in lengths.items()}
        self._stems = _Stems()

    def first_sightings(self, paragraphs: Iterable[str]) -> dict[Phrase, Sighting]:
        """Where each phrase first stands outside links and headings, and in no longer phrase."""
        found: dict[Phrase, Sighting] = {}
        for paragraph in paragraphs:
            tokens = tuple(map(self._stems.__getitem__, re.findall(_TOKEN, paragraph)))
            if len(tokens) < MIN_SENTENCE_WORDS:
                continue
            depth = free_from = 0
            for place, token in enumerate(tokens):
                if token in self._lengths and not depth and place >= free_from:
                    for length in self._lengths[token]:
                        if (phrase := tokens[place : place + length]) in self._phrases:
                            free_from = place + len(phrase)
                            found.setdefault(phrase, Sighting(paragraph, place, free_from))
                            break
                elif token <= TAKEN_END:
                    depth += (token == TAKEN_START) - (token == TAKEN_END)
        return found


class _Stems(dict[str, str]):
    def __missing__(self, word: str) -> str:
        self[word] = found = stem(word)
        return found


def stem(word: str) -> str:
    """The word in lower case, without an English plural's ending. SELECT is not "select"."""
    if len(word) > 1 and word.isupper():
        return word
    return re.sub(r"(?<=\w{3})(?:(?<=o)es|(?<![siu])s)$", "", word.casefold())
