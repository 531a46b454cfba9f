"""Decodes a text file. Where Windows-1252 would garble it, the user must name its encoding."""

import codecs
import re
from collections.abc import Iterator

from configurator.errors import InputError, quoted

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "windows-1252"
_OTHERS = {
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "gbk": "Chinese",
    "big5": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_LETTER, _HIGH_LETTER = r"[A-Za-zÀ-ÖØ-öø-ÿ]", r"[À-ÖØ-öø-ÿ]"
#: What Western text never has: a sign within a word, a run of accents, or a letter out of place.
_GARBLED = re.compile(
    "|".join(
        [
            rf"[£¥¯¬¶¸¹³¾¼¦¨](?!bar|psi){_LETTER}{{3}}",
            rf"{_LETTER}[£¥¯¬¶¸¿¡¾¦¨ƒ]{_LETTER}",
            rf"{_LETTER}{{2}}(?<![mtn])[³¹](?![/)\]])",
            rf"{_HIGH_LETTER}{{4}}|[\xa1-\xff]{{2}}[\xa1-\xaf\xb1\xb4-\xbf][\xa1-\xff]",
            r"[a-z\xe0-\xff][ŸŒÐÞ]|Œ[wcl]|[a-z]œ[cnlmw]",
            rf"[a-z][ìùþý]{_LETTER}|Pø[íe]|\ufffd",
        ]
    )
)
_MOST_CELLS_SEARCHED = 2000
_LONGEST_LINE = 2000
_MOST_SUGGESTED = 4


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text and its encoding. The last resort is Windows-1252, which Excel writes."""
    start = content[:400]
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if start.startswith(mark)), None)
    if not marked and start.count(0) > len(start) // 3:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    known = encoding or marked
    for name in [known] if known else ["utf-8", _WESTERN]:
        if not known and name == _WESTERN:
            _refuse_garbled(content)
        try:
            text = content.decode(name)
        except UnicodeError:
            continue
        except LookupError:
            raise InputError(f"{quoted(name)} is not an encoding. Try utf-8 or cp1252.") from None
        if "\0" not in text:
            return text.lstrip("\ufeff"), name
    raise InputError("it is not text in an encoding that we can tell. Save it as CSV UTF-8.")


def _refuse_garbled(content: bytes) -> None:
    """Raise an error if the text is not Western, and reads well in some other encoding."""
    lines = (line[:_LONGEST_LINE] for line in content.splitlines() if not line.isascii())
    cells: list[bytes] = []
    for line in lines:
        cells += (cell for cell in re.split(rb'[;,\t"]', line) if not cell.isascii())
        if len(cells) > _MOST_CELLS_SEARCHED:
            break
    garbled = [cell for cell in cells if _GARBLED.search(cell.decode(_WESTERN, "replace"))]
    if readings := list(_good_readings(garbled))[:_MOST_SUGGESTED]:
        western = quoted(garbled[0].decode(_WESTERN, "replace").strip())
        raise InputError(
            f"it is not in UTF-8, and as Western text it has {western}. Name its encoding: "
            f"{'; or '.join(readings)}. Or save it as CSV UTF-8."
        )


def _good_readings(cells: list[bytes]) -> Iterator[str]:
    for name, script in _OTHERS.items() if cells else ():
        try:
            texts = [cell.decode(name) for cell in cells]
        except UnicodeError:
            continue
        if all(map(_reads_well, texts)):
            yield f"`encoding={name}` ({script}) gives {quoted(texts[0].strip())}"


def _reads_well(text: str) -> bool:
    """Return whether every word is in one script, with no sign or capital inside it."""
    for word in re.findall(r"[^\s\d!-@\[-`{-~°³²\u2010-\u2116\u3000-\u303f\uff00-\uff20]+", text):
        latin = [ord(letter) < 0x250 for letter in word]
        is_cased = word.lower() != word.upper()
        if not word.isalpha() or (all(latin) and len(word) > 3 and not re.search("[A-Za-z]", word)):
            return False
        has_usual_case = word[1:].islower() or word.isupper() or not word[1:]
        is_alphabetic = is_cased and all(ord(letter) < 0x2E00 for letter in word)
        if is_alphabetic and (any(latin) != all(latin) or not has_usual_case):
            return False
    return True
