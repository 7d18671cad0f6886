"""A model's summary for a notebook, as HTML in which users' text stays text."""
from __future__ import annotations

import base64
import tempfile
from html import escape
from pathlib import Path

from . import commands
from .errors import Error
from .model import Model

PICTURE_WIDTH = 760


def _picture(model: Model) -> str:
    """Nothing for a model that cannot be drawn alone, as one that needs a DEM."""
    with tempfile.TemporaryDirectory() as folder:
        png = Path(folder, "preview.png")
        try:
            commands.run("preview", png, model, width=PICTURE_WIDTH, progress=False)
        except Error:
            return ""
        data = base64.b64encode(png.read_bytes()).decode()
    return f'<img alt="Some steps" style="max-width:100%" src="data:image/png;base64,{data}">'


def model_html(model: Model) -> str:
    report = escape(commands.run("info", model, progress=False).text)
    account = "".join(f"<li>{escape(line)}</li>" for line in model.account)
    if account:
        account = f"<details><summary>Account of the fit</summary><ul>{account}</ul></details>"
    return f"<div>{_picture(model)}<pre>{report}</pre>{account}</div>"
