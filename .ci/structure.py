"""Checks the rules of the tree on the sources that it is given, as paths from the top."""
import re
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Callable, Iterator

Sources = dict[Path, str]
HALVES = ("kpicore", "driver")
DEFINITION = re.compile(r"^(?!static\b|__attribute__)"
                        r"\w[^(;={}\n]*?([\w:]+)\([^;{}]*\)[^;{}\n]*\n\{", re.M)


def repeated_names(sources: Sources) -> Iterator[str]:
    places = defaultdict(list)
    for path in sources:
        places[path.name].append(str(path))
    for name, paths in places.items():
        if len(paths) > 1 and name not in ("__init__.py", "conftest.py"):
            yield f"{' and '.join(paths)} have the same name"


def silent_openings(sources: Sources) -> Iterator[str]:
    for path, text in sources.items():
        if not re.match(r'(#!.*\n)?(/\*|//|r?""")', text):
            yield f"{path} does not open with a line on its job"


def missing_headers(sources: Sources) -> Iterator[str]:
    """What a source exports is in a public header or in its own, which its sides may share."""
    public = "".join(text for path, text in sources.items() if path.parent.name == "include")
    names = {path.name for path in sources}
    for path, text in sources.items():
        if path.parts[0] not in HALVES or path.suffix not in (".c", ".cpp"):
            continue
        stems = path.stem, re.sub("_(posix|windows|files)$", "", path.stem)
        if any(f"{stem}.h" in names for stem in stems):
            continue
        text = re.sub(r"^namespace\n\{.*?^\} // namespace$", "", text, flags=re.M | re.S)
        hidden = [name for name in DEFINITION.findall(text)
                  if not re.search(rf"\b{name}\(", public) and not re.match("main|GDALReg", name)]
        if hidden:
            yield f"{path} has no header for {', '.join(hidden)}"


def includes(sources: Sources) -> Iterator[tuple[Path, Path]]:
    for path, text in sources.items():
        if path.parts[0] in HALVES:
            for name in re.findall(r'^#include "(.*)"', text, re.M):
                for folder in path.parent, *map(Path, HALVES):
                    if folder / name in sources:
                        yield path, folder / name


def cycles(sources: Sources, unit_of: Callable[[Path], Path]) -> Iterator[str]:
    uses: dict[Path, dict[Path, Path]] = defaultdict(dict)
    for user, used in includes(sources):
        if unit_of(user) != unit_of(used):
            uses[unit_of(user)][unit_of(used)] = user
    while True:
        try:
            TopologicalSorter(uses).prepare()
            return
        except CycleError as found:
            ring = found.args[1][::-1]
        yield "a cycle: " + ", ".join(f"{uses[a][b]} uses {b}" for a, b in zip(ring, ring[1:]))
        del uses[ring[0]][ring[1]]


def main() -> int:
    sources = {Path(name): Path(name).read_text(encoding="utf-8") for name in sys.argv[1:]}
    findings = [*repeated_names(sources), *silent_openings(sources), *missing_headers(sources),
                *cycles(sources, lambda path: path.parent),
                *cycles(sources, lambda path: path.with_suffix(""))]
    for finding in findings:
        print(finding, file=sys.stderr)
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
