"""Compile chapters into a PDF, in a fresh folder that holds nothing but copies."""

import re
import shutil
import tempfile
from pathlib import Path

import typst

from ._chapter import Chapter
from ._errors import ReportError
from ._fonts import fonts_for
from ._typst import string

STYLE_FILES = ["style.typ", "maths.typ"]
IMPORTS = "".join(f'#import "{name}": *\n' for name in STYLE_FILES)
TYPED_NUMBER = re.compile(r"\d+(\.\d+)*[.)]\s|\d+(\.\d+)+\s|1\s")


def compile_pdf(chapters: list[Chapter], author: str, book_title: str | None = None) -> bytes:
    """A report of one chapter or, given a title, a book of them all."""
    with tempfile.TemporaryDirectory(prefix="labcore-") as name:
        folder = Path(name)
        for file_name in STYLE_FILES:
            shutil.copyfile(Path(__file__).with_name(file_name), folder / file_name)
        for chapter in chapters:
            for file_name, content in chapter.pictures.items():
                (folder / file_name).write_bytes(content)
        main = folder / "main.typ"
        main.touch()
        fonts = fonts_for(chapters, author)

        def compiled(source: str) -> bytes:
            main.write_bytes((IMPORTS + source).encode())
            return typst.compile(str(main), root=name, font_paths=fonts)

        try:
            return compiled(_source(chapters, author, book_title))
        except typst.TypstError:
            # Find the pieces at fault, so that the rest can still be printed.
            for chapter in chapters:
                for piece in chapter.pieces:
                    try:
                        compiled(piece.typst)
                    except typst.TypstError as error:
                        chapter.refuse(piece, error.message)
        try:
            return compiled(_source(chapters, author, book_title))
        except typst.TypstError as error:
            raise ReportError(f"Typst could not lay out the report: {error.message}") from None


def _source(chapters: list[Chapter], author: str, book_title: str | None) -> str:
    title = string(book_title or chapters[0].title)
    in_book = book_title is not None
    opening = f"#show: pages.with({title}, {string(author)})\n"
    if in_book:
        opening += f"#contents({title}, {string(author)})\n"
    return opening + "".join(_chapter(chapter, author, in_book) for chapter in chapters)


def _chapter(chapter: Chapter, author: str, in_book: bool) -> str:
    top_level = min((heading.level for heading in chapter.headings), default=2)
    numbered = not any(TYPED_NUMBER.match(heading.text) for heading in chapter.headings)
    settings = f"top-level: {top_level}, numbered: {numbered}, in-book: {in_book}".lower()
    opening = "#lab-title" if in_book else f"#report-title({string(author)})"
    return chapter.fill(
        f"#[\n#let section = section.with({settings})\n"
        f"{opening}[{chapter.title_typst}]\n\n{chapter.body}\n]\n"
    )
