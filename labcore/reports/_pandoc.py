"""Translate TeX formulas into Typst with pandoc, and mend what it gets wrong."""

import json
import re
import subprocess
from importlib.resources import files

from ._errors import ReportError

# Pandoc drops colours, sizes and tags. `\styled{f}{x}` carries them through as marked text,
# which then becomes the call f(x) of a function in maths.typ.
OPEN, CLOSE, COMMA = "\ue000", "\ue001", "\ue002"
# These two could start Typst code or end a string, so pandoc never sees them.
HASH, QUOTE = "\ue003", "\ue004"
BUILT_IN_MACROS = {
    rf"\{name}": rf"\newcommand{{\{name}}}[{count}]{{{body}}}"
    for name, count, body in [
        ("styled", 2, rf"{{\text{{{OPEN}#1}} #2 \text{{{CLOSE}}}}}"),
        ("textcolor", 2, rf"\styled{{coloured}}{{\text{{#1}} \text{{{COMMA}}} #2}}"),
        ("boxed", 1, r"\styled{boxed}{#1}"),
        ("fbox", 1, r"\styled{boxed}{\text{#1}}"),
        ("phantom", 1, r"\styled{unseen}{#1}"),
        ("hphantom", 1, r"\styled{unseen}{#1}"),
        ("vphantom", 1, r"\styled{strut}{#1}"),
        ("tfrac", 2, r"\styled{inline}{\frac{#1}{#2}}"),
        ("dfrac", 2, r"\styled{display}{\frac{#1}{#2}}"),
        ("cfrac", 2, r"\styled{display}{\frac{#1}{#2}}"),
        ("evaluated", 1, r"\styled{evaluated}{#1}"),
        ("bm", 1, r"\boldsymbol{#1}"),
        ("require", 1, ""),
    ]
}
BEFORE = [
    (r"\\?#", HASH),
    (r'"', QUOTE),
    (r"\^\s*(?:\\circ\b|\{\s*\\circ\s*\})", r"\\text{°}"),
    (r"\{,\}", r"\\text{,}"),
    (r"\\(?:nonumber|notag|small|large|Large|normalsize)(?![a-zA-Z])", " "),
    (r"\\(?:mid|parallel)(?![a-zA-Z])", r"\\styled{relation}{\g<0>}"),
]
AFTER = [
    (rf'upright\("{OPEN}([a-z]+)"\)', r"\1("),
    (rf'upright\("{CLOSE}"\)', ")"),
    (rf'upright\("{COMMA}"\)', ","),
    (r"#h\(-1em\)", "#h(-1em/6)"),  # \!
    (r"#h\(0em\)", " thick "),  # \;
    (r"#scale\(x: (\d+)%, y: \d+%\)\[(\\?.|[a-z.]+)\]", r" enlarged(\1, \2)"),  # \big
]
STRING = re.compile(r'("(?:\\.|[^"\\])*")')
UNEXPECTED_CODE = re.compile(rf"#(?!h\([-\d./em]+\)|none\b|true\b|false\b)|[{OPEN}{CLOSE}{COMMA}]")
SEPARATOR = "NEXTFORMULA"


def with_macros(tex: str, macros: dict[str, str]) -> str:
    """`tex` as pandoc should see it, after the definitions that it uses."""
    for pattern, replacement in BEFORE:
        tex = re.sub(pattern, replacement, tex)
    unused = BUILT_IN_MACROS | macros
    while used := unused.keys() & re.findall(r"\\[a-zA-Z]+", tex):
        tex = "".join(unused.pop(name) for name in sorted(used)) + tex
    return tex


def to_typst(formulas: list[str]) -> list[str | None]:
    """Typst maths for each formula, or None where there is none. One run serves them all."""
    if not formulas:
        return []
    blocks = []
    for tex in formulas:
        blocks.append({"t": "Para", "c": [{"t": "Math", "c": [{"t": "DisplayMath"}, tex]}]})
        blocks.append({"t": "Para", "c": [{"t": "Str", "c": SEPARATOR}]})
    document = {"pandoc-api-version": [1, 23], "meta": {}, "blocks": blocks}
    written = _run_pandoc(json.dumps(document))
    return [_mended(part.strip()) for part in re.split(rf"(?m)^{SEPARATOR}$", written)[:-1]]


def _run_pandoc(document: str) -> str:
    # The wheel's own pandoc, even where the system has another: the mending depends on it.
    bundled = files("pypandoc") / "files" / "pandoc"
    command = [str(bundled), "--sandbox", "--from=json", "--to=typst", "--wrap=none", "--eol=lf"]
    try:
        run = subprocess.run(
            command, input=document.encode(), capture_output=True, check=True, timeout=60
        )
    except subprocess.TimeoutExpired:
        raise ReportError("the maths never finished: is a macro defined by itself?") from None
    except (OSError, subprocess.CalledProcessError) as error:
        raise ReportError(f"pandoc did not run ({error}); reinstall pypandoc_binary") from None
    return run.stdout.decode()


def _mended(written: str) -> str | None:
    if not written.startswith("$"):  # pandoc escapes the dollars of what it cannot read
        return None
    maths = written[1:-1]
    for pattern, replacement in AFTER:
        maths = re.sub(pattern, replacement, maths)
    if UNEXPECTED_CODE.search(maths):
        return None
    parts = STRING.split(maths.strip())
    for index in range(0, len(parts), 2):
        code = re.sub(r"\bparallel\b", "bar.v.double", parts[index])
        # TeX ignores spaces, but Typst prints those beside words and bars. A comment only separates.
        parts[index] = re.sub(r"(?<![ /*\\]) +(?![ /*])", "/**/", code)
        # A string outside any call is a name from \operatorname.
        if index + 1 < len(parts) and not re.search(r"(\w\(|: )$", code):
            parts[index + 1] = f"op({parts[index + 1]})"
    return "".join(parts).replace(HASH, r"\u{23}").replace(QUOTE, r"\u{22}")
