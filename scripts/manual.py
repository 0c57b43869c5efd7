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
<a href="which-method.html">Which method?</a> · <a href="outputs.html">Outputs</a> ·
<a href="glossary.html">Glossary</a></nav>
{body}
</body></html>
"""


def _relinked(match: re.Match[str]) -> str:
    target = match[2].removeprefix("docs/").replace("../README.md", "index.md")
    target = f"../docs/{target}" if target.startswith("images/") else target.replace(".md", ".html")
    return f'{match[1]}="{target}"'


def _algorithm_pages(reference: str) -> dict[str, str]:
    """Returns each algorithm's part of the reference, with the rows of its shared parameters."""
    shared, *parts = reference.split("\n## ")[1:]
    header = "\n".join(shared.splitlines()[2:4])
    rows = {line.split("`")[1]: line for line in shared.splitlines()[4:]}

    def table(match: re.Match[str]) -> str:
        own = (rows[name] for name in re.findall(r"`(\w+)`", match[0]))
        return "\n".join(["## Parameters that other algorithms share", "", header, *own, "", "## Its own"])

    pages = {}
    for part in parts:
        name = part.split("clusterscan:")[1].split("`")[0]
        pages[f"algorithm-{name}"] = "# " + re.sub(r"^Shared: .*", table, part, flags=re.MULTILINE)
    return pages


def build(root: Path, folder: Path) -> None:
    folder.mkdir()
    sources = {"index": root / "README.md", **{path.stem: path for path in (root / "docs").glob("*.md")}}
    texts = {name: path.read_text(encoding="utf-8") for name, path in sources.items()}
    for name, text in {**texts, **_algorithm_pages(texts["reference"])}.items():
        body = markdown.markdown(text, extensions=["tables", "fenced_code", "toc"])
        body = re.sub(r'(href|src)="([^"]*)"', _relinked, body)
        title = html.escape(text.partition("\n")[0].lstrip("# "))
        (folder / f"{name}.html").write_text(_PAGE.format(title=title, body=body), encoding="utf-8")
