"""Checks that every C++ file includes the standard and fmt headers that it uses, and no others; --fix mends it.

A .cpp file may rely on the header of its own name.
"""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NAMES = ROOT / ".ci" / "standard-names.txt"
COMMENT_OR_TEXT = re.compile(r"""//[^\n]*|R"(\w*)\(.*?\)\1"|"(?:\\.|[^"\\\n])*"|(?<!\w)'(?:\\.|[^'\\])+'""", re.S)
# Their macros, operators and C functions are not in the list of names.
USED_WITHOUT_NAMES = {"cerrno", "climits", "csignal", "cstdio", "cstdlib", "fmt/chrono.h", "fmt/compile.h", "fmt/ranges.h"}
INCLUDE = re.compile(r"^#include <(.*)>$", re.M)


def homes() -> dict[str, list[str]]:
    """For each name the headers that declare it, with the usual one first."""
    found: dict[str, list[str]] = {}
    for header, names in re.findall(r"^(\S+):((?:.|\n )*)", NAMES.read_text(), re.M):
        for name in names.split():
            found.setdefault(name, []).append(header)
    return found


def names_used(file: Path) -> set[str]:
    code = COMMENT_OR_TEXT.sub("", file.read_text())
    used = set(re.findall(r"\bstd::(?:ranges::)?(\w+)", code) + re.findall(r"\bfmt::\w+|\berrno\b", code))
    if re.search(r"for \([^;:]* : \{", code):
        used.add("initializer_list")
    if "std::ranges::move(" in code:
        used.add("copy")  # it stands in <algorithm>, and not with std::move
    return used


def inherited(file: Path) -> set[str]:
    own = file.with_suffix(".hpp")
    return set(INCLUDE.findall(own.read_text())) if own != file and own.exists() else set()


def lacking(file: Path, known: dict[str, list[str]]) -> dict[str, str]:
    """For each name that lacks a header, that header; or "" if the name is not in the list."""
    included = inherited(file).union(INCLUDE.findall(file.read_text()))
    return {name: known.get(name, [""])[0] for name in sorted(names_used(file)) if included.isdisjoint(known.get(name, []))}


def needless(file: Path, known: dict[str, list[str]]) -> set[str]:
    """Public headers keep theirs, on which a user's program may rely."""
    if file.is_relative_to(ROOT / "include"):
        return set()
    listed = {header for headers in known.values() for header in headers} - USED_WITHOUT_NAMES
    needed = {header for name in names_used(file) for header in known.get(name, [])} - inherited(file)
    return listed.intersection(INCLUDE.findall(file.read_text())) - needed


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
        for header in sorted(needless(ROOT / name, known)):
            if fix:
                (ROOT / name).write_text((ROOT / name).read_text().replace(f"#include <{header}>\n", ""))
            else:
                found.append(f"{name}: nothing needs <{header}>")
        missing = lacking(ROOT / name, known)
        if fix and any(missing.values()):
            add(ROOT / name, set(filter(None, missing.values())))
        found += [f"{name}: {symbol} needs <{header}>" if header else f"{name}: add {symbol} to {NAMES.name}"
                  for symbol, header in missing.items() if not (fix and header)]
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults("--fix" in sys.argv)) or None)
