"""Shows how far a call has come: as a bar in a notebook, as a line on a terminal, and elsewhere not at all."""

import html
import shutil
import sys
from typing import Any


class Progress:
    def __init__(self) -> None:
        self._bar: Any = None  # IPython's handle
        self._line_drawn = False

    def show(self, text: str, fraction: float | None) -> None:
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        if hasattr(shell, "kernel"):
            value = "" if fraction is None else f' value="{fraction}"'
            self._draw({"text/html": f"<progress{value}></progress> {html.escape(text)}", "text/plain": text})
        elif sys.stderr and sys.stderr.isatty():
            line = text if fraction is None else f"{int(100 * fraction):3d}%  {text}"
            print("\r\x1b[K" + line[: shutil.get_terminal_size().columns - 1], end="", file=sys.stderr, flush=True)
            self._line_drawn = True

    def close(self) -> None:
        """Wipes it, until the next show."""
        if self._bar:
            self._draw({"text/html": "", "text/plain": ""})
        if self._line_drawn:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._line_drawn = False

    def _draw(self, formats: dict[str, str]) -> None:
        if self._bar:
            self._bar.update(formats, raw=True)
        else:
            self._bar = sys.modules["IPython.display"].display(formats, raw=True, display_id=True)
