"""Turns the README and docs/ into the HTML manual that the Help buttons open."""

from __future__ import annotations

import html
import re
from pathlib import Path

import markdown

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title><style>
body {{ font: 15px/1.5 system-ui, sans-serif; max-width: 60em; margin: 2em auto; padding: 0 1em; }}
table {{ border-collapse: collapse; }} img {{ max-width: 100%; }}
th, td {{ border-bottom: 1px solid #ddd; padding: .3em .6em; text-align: left; vertical-align: top; }}
pre {{ background: #f4f4f4; padding: .8em; overflow-x: auto; }}
</style></head><body>
<nav><a href="index.html">Cluster Scan manual</a> · <a href="tutorial.html">Tutorial</a> ·
<a href="which-method.html">Which method?</a> · <a href="outputs.html">Outputs</a></nav>
{body}
</body></html>
"""


def _relinked(match: re.Match[str]) -> str:
    target = match[2].removeprefix("docs/").replace("../README.md", "index.md")
    target = f"../docs/{target}" if target.startswith("images/") else target.replace(".md", ".html")
    return f'{match[1]}="{target}"'


def build(root: Path, folder: Path) -> None:
    folder.mkdir()
    for name, source in {
        "index": root / "README.md",
        **{p.stem: p for p in (root / "docs").glob("*.md")},
    }.items():
        text = source.read_text(encoding="utf-8")
        body = markdown.markdown(text, extensions=["tables", "fenced_code", "toc"])
        body = re.sub(r'(href|src)="([^"]*)"', _relinked, body)
        body = re.sub(r'<h2 id="[^"]*"(>[^<]*<code>clusterscan:(\w+)<)', r'<h2 id="\2"\1', body)
        title = html.escape(text.partition("\n")[0].lstrip("# "))
        (folder / f"{name}.html").write_text(_PAGE.format(title=title, body=body), encoding="utf-8")
