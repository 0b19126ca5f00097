"""Show stability warnings in a notebook as one sentence a cell, not as a wall of red."""

import html
import warnings
from typing import Any

from IPython import get_ipython
from IPython.display import display

from labcore import StabilityWarning


class _CellNotice:
    def __init__(self) -> None:
        self.show_other_warning = warnings.showwarning
        self.forget()

    def forget(self, *_: object) -> None:
        self.messages: list[str] = []
        self.handle: Any = None

    def __call__(self, message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
        if not issubclass(category, StabilityWarning):
            self.show_other_warning(message, category, *where, **more)
            return
        self.messages.append(str(message))
        text, others = self.messages[0], len(self.messages) - 1
        if others == 1:
            text += " One more run is past its limit too."
        elif others:
            text += f" Another {others} runs are past their limits too."
        data = {"text/html": f"<i>{html.escape(text)}</i>", "text/plain": text}
        if self.handle is None:
            self.handle = display(data, raw=True, display_id=True)
        else:
            self.handle.update(data, raw=True)


def install() -> None:
    shell = get_ipython()
    if shell is not None:
        warnings.showwarning = notice = _CellNotice()
        warnings.filterwarnings("always", category=StabilityWarning, append=True)
        shell.events.register("pre_run_cell", notice.forget)
