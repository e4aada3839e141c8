"""Lets MkDocs build the manual as it stands in the repository, where it links to files outside docs/."""

from __future__ import annotations

import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[2]
OUTSIDE = ("README.md", "CONTRIBUTING.md", "CITATION.cff", "LICENSE", "jobs/*.sh", "studies/**/*.*",
           "tests/program/reference/README.md")


def on_files(files: Any, config: Any) -> Any:
    for file in [file for file in files if file.src_uri.startswith("tools/")]:
        files.remove(file)
    for path in sorted(path for pattern in OUTSIDE for path in ROOT.glob(pattern)):
        files.append(File(str(path.relative_to(ROOT)), str(ROOT), config["site_dir"], config["use_directory_urls"]))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """On the site, docs/ is the top."""
    folder = posixpath.dirname(Path(page.file.abs_src_path).resolve().relative_to(ROOT).as_posix())

    def on_site(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(folder, link[1])).removeprefix("docs/")
        return "](" + posixpath.relpath(target, posixpath.dirname(page.file.src_uri) or ".")

    return re.sub(r"\]\(([^)#:]+)(?=[)#])", on_site, markdown)
