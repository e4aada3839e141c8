"""Checks that every C++ file includes the standard and fmt headers that it uses; with --fix, adds those that it lacks.

A .cpp file may rely on the header of its own name.
"""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NAMES = ROOT / ".ci" / "standard-names.txt"
COMMENT_OR_TEXT = re.compile(r"""//[^\n]*|R"(\w*)\(.*?\)\1"|"(?:\\.|[^"\\\n])*"|(?<!\w)'(?:\\.|[^'\\])+'""", re.S)
INCLUDE = re.compile(r"^#include <(.*)>$", re.M)


def homes() -> dict[str, list[str]]:
    """For each name the headers that declare it, with the usual one first."""
    found: dict[str, list[str]] = {}
    for header, names in re.findall(r"^(\S+):((?:.|\n )*)", NAMES.read_text(), re.M):
        for name in names.split():
            found.setdefault(name, []).append(header)
    return found


def lacking(file: Path, known: dict[str, list[str]]) -> dict[str, str]:
    """For each name that lacks a header, that header; or "" if the name is not in the list."""
    text = file.read_text()
    own = file.with_suffix(".hpp")
    included = set(INCLUDE.findall(text + (own.read_text() if own != file and own.exists() else "")))
    code = COMMENT_OR_TEXT.sub("", text)
    used = set(re.findall(r"\bstd::(?:ranges::)?(\w+)", code) + re.findall(r"\bfmt::\w+|\berrno\b", code))
    if re.search(r"for \([^;:]* : \{", code):
        used.add("initializer_list")
    return {name: known.get(name, [""])[0] for name in sorted(used) if included.isdisjoint(known.get(name, []))}


def add(file: Path, headers: set[str]) -> None:
    """clang-format then sorts them."""
    text = file.read_text()
    last = list(re.finditer(r"^#include <.*\n", text, re.M))
    last = last or list(re.finditer(r"^(#pragma once|#include .*)\n", text, re.M))[:1]
    place = last[-1].end() if last else 0
    text = text[:place] + "".join(f"#include <{header}>\n" for header in sorted(headers)) + text[place:]
    file.write_text(re.sub(r'(>\n(?=#include ")|("|once)\n(?=#include <))', r"\1\n", text))


def faults(fix: bool) -> list[str]:
    known = homes()
    listed = subprocess.run(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", "*.hpp", "*.cpp"],
                            cwd=ROOT, capture_output=True, text=True, check=True).stdout
    found = []
    names = [name for name in listed.split("\0") if (ROOT / name).is_file()]
    for name in sorted(names, key=lambda name: not name.endswith(".hpp")):
        missing = lacking(ROOT / name, known)
        if fix and any(missing.values()):
            add(ROOT / name, set(filter(None, missing.values())))
        found += [f"{name}: {symbol} needs <{header}>" if header else f"{name}: add {symbol} to {NAMES.name}"
                  for symbol, header in missing.items() if not (fix and header)]
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults("--fix" in sys.argv)) or None)
