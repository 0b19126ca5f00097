"""Markdown in JupyterLab's dialect: the maths is set aside first, and the rest is GitHub's."""

import re

import mistune

CODE_OR_MATHS = re.compile(
    r"""
      (?P<code> ^[ \t>]* (?P<fence>`{3,}(?=[^`\n]*$)|~{3,}) .*? (?:^[ \t>]*(?P=fence)|\Z)
              | (?<!`) (?P<ticks>`+) (?!`) (?:(?!\n\s*\n).)+? (?<!`) (?P=ticks) (?!`)
              | <!--.*?--> )
    | (?P<dollar> \\{1,2}\$ )
    | \$\$ (?:\\.|[^\\])+? \$\$
    | \\\\\[ (?:(?!\n\s*\n).)+? \\\\\]
    | \\\\\( (?:(?!\n\s*\n).)+? \\\\\)
    | \\begin\{(?P<environment>[a-zA-Z]+\*?)\} .*? \\end\{(?P=environment)\}
    | \\(?:eq)?ref\{[^{}]*\}
    | (?! \$\d[^$]*\$\d | \$\d[^$\\^_=]*[\s(]\$\w | (?<=\d)\$[\s.,] )  # prices: $5 or $10, 5$
      \$ (?: \\text\{[^{}]*\} | \\. | (?!\n\s*\n)[^$\\] )++ \$
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
# Maths travels through the parser as letters and digits, which Markdown leaves alone.
HIDDEN_MATHS = re.compile(r"labcoremaths([0-9a-f]+)z")

_parse = mistune.create_markdown(
    escape=False,
    renderer=mistune.HTMLRenderer(escape=False, allow_harmful_protocols=True),
    plugins=[
        "strikethrough",
        "table",
        "url",
        "task_lists",
        "mistune.plugins.table.table_in_list",
        "mistune.plugins.table.table_in_quote",
    ],
)


def markdown_to_html(markdown: str) -> str:
    return str(_parse(_bracket_spaced_paths(hide_maths(markdown))))


def hide_maths(text: str) -> str:
    def hide(match: re.Match[str]) -> str:
        if match["code"]:
            return match[0]
        maths = match[0]
        line_start = text.rfind("\n", 0, match.start()) + 1
        if text[line_start : match.start()].lstrip().startswith(">"):
            maths = re.sub(r"\n[ \t]*>+", "\n", maths)
        return f"labcoremaths{maths.encode(errors='replace').hex()}z"

    return CODE_OR_MATHS.sub(hide, text)


def restore_maths(text: str) -> str:
    return HIDDEN_MATHS.sub(lambda match: bytes.fromhex(match[1]).decode(), text)


def _bracket_spaced_paths(markdown: str) -> str:
    """Accept `![](my plot.png)`, which strict Markdown takes only as `![](<my plot.png>)`."""
    picture = r"""(`[^`]*`)|(!\[[^\]\n]*\])\(([^()<>"\n]+ [^()<>"\n]+\.\w+)\)"""
    return re.sub(picture, lambda match: match[1] or f"{match[2]}(<{match[3]}>)", markdown)
