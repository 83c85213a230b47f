"""Puts the replay's page, its scripts, the plotting library and a run's data into one file."""

import json
import re
from pathlib import Path

DYGRAPHS = Path("/usr/share/javascript/dygraphs/dygraph.min.js")
PAGE = Path(__file__).with_name("page")
SCRIPTS = ("data.js", "charts.js", "frames.js", "story.js", "main.js")


def make_document(data: dict[str, object]) -> str:
    library = re.sub(r"//# sourceMappingURL=.*", "", DYGRAPHS.read_text("utf-8"))
    parts = {
        "STYLE": (PAGE / "replay.css").read_text("utf-8"),
        "LIBRARY": library,
        "SCRIPT": "\n".join((PAGE / name).read_text("utf-8") for name in SCRIPTS),
        # With no "<" in it, nothing in the data can end its element.
        "DATA": json.dumps(data).replace("<", r"\u003c"),
    }
    template = (PAGE / "replay.html").read_text("utf-8")
    return re.sub(r"@([A-Z]+)@", lambda match: parts[match[1]], template)
