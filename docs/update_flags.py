#!/usr/bin/env python3
"""Rewrites the usage and the flags in gdal_kpi.md and gdal_kpi.1 from the program's --help.

Usage: docs/update_flags.py [--check] [path of gdal_kpi]

A page marks each part with a comment, and its end with a comment `end`. The part is `usage`,
`flags of <command>: <group>, ...`, or `flags of <command>` for its groups not shown above.
"""
import argparse
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

DOCS = Path(__file__).resolve().parent
Flags = list[tuple[str, str]]  # each flag with its placeholder, and its meaning


@dataclass
class Command:
    usage: str
    groups: dict[str, Flags]


def parse_help(text: str) -> Command:
    usage, _, *paragraphs, _ = text.split("\n\n")  # without the summary and the example
    groups = {}
    for paragraph in paragraphs:
        title, *entries = re.split(r"\n  (?=-)", paragraph)
        parts = [re.split(r"\s{2,}", entry, maxsplit=1) for entry in entries]
        groups[title.rstrip(":")] = [(flag, " ".join(meaning.split())) for flag, meaning in parts]
    return Command(usage.removeprefix("Usage: "), groups)


def read_commands(program: str) -> dict[str, Command]:
    def help_of(*words: str) -> str:
        return subprocess.check_output([program, *words, "--help"], text=True)

    names = re.findall(r"^  (\w+)  ", help_of(), re.MULTILINE)
    return {name: parse_help(help_of(name)) for name in names}


def markdown_usage(lines: list[str]) -> str:
    return "\n".join(["```", *lines, "```"]) + "\n"


def markdown_group(title: str, flags: Flags) -> str:
    def quoted(meaning: str) -> str:
        return re.sub(r"(?<![\w`])(--?[a-z]\w*|\S*[<*%]\S*[^\s.,;])", r"`\1`", meaning)

    rows = [f"`{flag}`\0{quoted(meaning)}".replace("|", "\\|") for flag, meaning in flags]
    lines = [f"| {row} |".replace("\0", " | ") for row in [f"{title}\0Meaning", *rows]]
    return "\n".join(["", lines[0], "|---|---|", *lines[1:], "", ""])


def roff(text: str) -> str:
    text = text.replace("\\", "\\e").replace("-", "\\-")
    return "\\&" + text if text[0] in ".'" else text


def man_usage(lines: list[str]) -> str:
    return "\n".join([".nf", *map(roff, lines), ".fi"]) + "\n"


def man_group(title: str, flags: Flags) -> str:
    lines = [".PP", f"\\fI{roff(title)}\\fR"]
    for flag, meaning in flags:
        name, space, placeholder = roff(flag).partition(" ")
        lines += [".TP", f"\\fB{name}\\fR{space}{placeholder}", roff(meaning)]
    return "\n".join(lines) + "\n"


@dataclass
class Page:
    name: str
    comment: str  # with {} for its text
    usage: Callable[[list[str]], str]
    group: Callable[[str, Flags], str]


PAGES = [Page("gdal_kpi.md", "<!-- {} -->", markdown_usage, markdown_group),
         Page("gdal_kpi.1", '.\\" {}', man_usage, man_group)]


def refresh(page: Page, text: str, commands: dict[str, Command]) -> str:
    shown: list[Flags] = []

    def make(part: str) -> str:
        if part == "usage":
            return page.usage([command.usage for command in commands.values()])
        name, _, titles = part.removeprefix("flags of ").partition(": ")
        groups = commands[name].groups
        chosen = titles.split(", ") if titles else [t for t in groups if groups[t] not in shown]
        shown.extend(groups[title] for title in chosen)
        parts = "".join(page.group(title, groups[title]) for title in chosen)
        return parts.replace("\n\n\n", "\n\n")

    before, after = (re.escape(half) for half in page.comment.split("{}"))
    marked = rf"^({before}(usage|flags of [^\n]*?){after}\n).*?^({before}end{after})$"
    text = re.sub(marked, lambda match: match[1] + make(match[2]) + match[3], text,
                  flags=re.MULTILINE | re.DOTALL)
    for name, command in commands.items():
        for title, flags in command.groups.items():
            if flags not in shown:
                sys.exit(f"docs/{page.name} has no place for the group '{title}' of {name}")
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if a page is out of date")
    parser.add_argument("program", nargs="?", default=str(DOCS.parent / "build/bin/gdal_kpi"))
    arguments = parser.parse_args()
    commands = read_commands(arguments.program)
    for page in PAGES:
        old = (DOCS / page.name).read_text(encoding="utf-8")
        new = refresh(page, old, commands)
        if new != old and arguments.check:
            sys.exit(f"docs/{page.name} is out of date; run docs/update_flags.py")
        if new != old:
            (DOCS / page.name).write_text(new, encoding="utf-8")


if __name__ == "__main__":
    main()
