"""Charts, maps and reports, which show themselves in a notebook."""

import html
import os
from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path

from . import _core
from ._call import raising, relay


class Picture:
    """A chart or a map."""

    def __init__(self, svg: str, inputs: Sequence[str], dot: str | None = None) -> None:
        self.svg = svg
        """One `<svg>` element, which refers to nothing outside itself."""
        self.dot = dot
        """The map as Graphviz DOT, if `draw` was asked for that format."""
        self._inputs = list(inputs)

    def png(self) -> bytes:
        """A PNG file at twice the SVG's size."""
        relay(_core.png_warning(self.svg))
        with raising():
            return _core.png(self.svg)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes PNG if the name ends in `.png`, and SVG otherwise. It never replaces an input."""
        if Path(path).suffix.lower() == ".png":
            relay(_core.png_warning(self.svg))
        with raising():
            _core.save_picture(self.svg, path, self._inputs)

    def _repr_svg_(self) -> str:
        return self.svg

    def _as_image(self) -> str:
        """As an image, its styles and ids cannot meet those of the page."""
        source = f"data:image/svg+xml;base64,{b64encode(self.svg.encode()).decode()}"
        return f'<img alt="chart" style="max-width:100%" src="{source}">'

    def __repr__(self) -> str:
        return "<Picture: use .save(path), .svg or .png()>"


class Report:
    """One self-contained page for a maintenance meeting."""

    def __init__(self, html: str, warnings: list[str], inputs: Sequence[str]) -> None:
        self.html = html
        """The whole page."""
        self.warnings = warnings
        """What looked wrong with the inputs."""
        self._inputs = list(inputs)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the page. It never replaces an input."""
        with raising():
            _core.save_text(self.html, path, self._inputs)

    def _repr_html_(self) -> str:
        style = "width:100%;height:720px;border:1px solid #ccc;background:#fff;resize:vertical"
        # Without a base of its own, the page's links to its sections would lead to the notebook.
        page = html.escape(self.html.replace("<head>", '<head><base href="about:srcdoc">', 1))
        return f'<iframe title="report" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'

    def __repr__(self) -> str:
        return "<Report: use .save(path) or .html>"
