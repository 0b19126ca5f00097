"""Text that comes from a terminal, or was printed for one."""

import re

ESCAPE_CODE = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\))")


def decoded(argument: str) -> str:
    """In an ASCII locale, the accents of a name arrive as undecoded bytes."""
    return argument.encode(errors="surrogateescape").decode(errors="replace")


def as_on_screen(text: str) -> str:
    """Drop colours, and let a progress bar overwrite its own line."""
    return "\n".join(_final_state(line) for line in ESCAPE_CODE.sub("", text).split("\n"))


def _final_state(line: str) -> str:
    if "\r" not in line and "\b" not in line:
        return line
    shown: list[str] = []
    column = 0
    for character in line:
        if character == "\r":
            column = 0
        elif character == "\b":
            column = max(column - 1, 0)
        else:
            shown[column : column + 1] = character
            column += 1
    return "".join(shown)
