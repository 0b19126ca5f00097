"""Fonts that are there on every machine, and a warning for characters that no font has."""

import functools
import importlib.util
import unicodedata
from pathlib import Path

import typst

from ._chapter import Chapter
from ._typst import string

# Typst embeds the text, maths and code fonts. These two families of Matplotlib's fill the gaps.
FALLBACK_FILES = ["DejaVuS[ae][nr][si]*.ttf", "STIXGeneral*.ttf"]


def fonts_for(chapters: list[Chapter], author: str) -> typst.Fonts:
    """The system's fonts are used only when needed, so a report looks the same everywhere."""
    used = [
        dict.fromkeys(author + chapter.title, "")
        | {character: item.piece.cell for item in chapter.formulas for character in item.tex}
        | chapter.characters
        for chapter in chapters
    ]
    if not _missing(_unusual(set().union(*used)), _fonts(system=False)):
        return _fonts(system=False)
    for chapter, cells in zip(chapters, used, strict=True):
        missing = _missing(_unusual(set(cells)), _fonts(system=True))
        for cell in dict.fromkeys(cells[character] for character in missing):
            lost = [f"{each} (U+{ord(each):04X})" for each in missing if cells[each] == cell]
            listed = ", ".join(lost[:8]) + (f" and {len(lost) - 8} more" if lost[8:] else "")
            chapter.warn(f"no font has {listed}; install one that does, such as Noto", cell)
    return _fonts(system=True)


@functools.cache
def _fonts(system: bool) -> typst.Fonts:
    # Found without importing Matplotlib, which is slow and wants a folder to write in.
    matplotlib = importlib.util.find_spec("matplotlib")
    assert matplotlib is not None and matplotlib.origin is not None
    folder = Path(matplotlib.origin).parent / "mpl-data" / "fonts" / "ttf"
    paths = [str(path) for pattern in FALLBACK_FILES for path in sorted(folder.glob(pattern))]
    return typst.Fonts(include_system_fonts=system, font_paths=paths)


def _unusual(characters: set[str]) -> list[str]:
    invisible = ("Cc", "Cf", "Cs")
    return sorted(c for c in characters if c > "ÿ" and unicodedata.category(c) not in invisible)


def _missing(characters: list[str], fonts: typst.Fonts) -> list[str]:
    """Typst prints an empty box without a word, but refuses to when it writes archival PDF."""
    if not characters:
        return []
    sample = f"#set document(date: datetime.today())\n#{string(' '.join(characters))}"
    try:
        typst.compile(sample.encode(), font_paths=fonts, pdf_standards=["a-2b"])
    except typst.TypstError:
        half = len(characters) // 2
        if half == 0:
            return characters
        return _missing(characters[:half], fonts) + _missing(characters[half:], fonts)
    return []
