"""A program compiled against kpicore 0.1, whose headers are kept, runs with this library."""
import re
import shutil
from pathlib import Path

import pytest

from support import BUILD, ROOT, SANITIZED, run

pytestmark = pytest.mark.skipif(SANITIZED, reason="the programs are built without sanitizers")

KEPT = ROOT / "tests" / "compatibility"
CURRENT = ROOT / "kpicore" / "include"
RELEASED = re.sub(r"/\*.*?\*/", "", "".join(path.read_text() for path in sorted(KEPT.glob("*.h"))),
                  flags=re.DOTALL)


@pytest.fixture
def released(tmp_path):
    for header in KEPT.glob("*-0.1.h"):
        shutil.copy(header, tmp_path / header.name.replace("-0.1", ""))
    return tmp_path


def test_a_released_program_runs(released):
    library = next(BUILD.rglob("libkpicore.so.0"))
    run("cc", "-I", released, KEPT / "released_program.c", library, "-lm", "-o", "program")
    assert "[libkpicore.so.0]" in run("readelf", "--dynamic", "program").stdout
    assert run("./program", env={"LD_LIBRARY_PATH": str(library.parent)}).stdout == "as it was\n"


def layout_expressions():
    for kind, body, name in re.findall(r"typedef (struct|enum) \{(.*?)\} (\w+);", RELEASED, re.S):
        yield f"sizeof({name})"
        if kind == "enum":
            yield from re.findall(r"KPI_\w+", body)
            continue
        body = re.sub(r"\(\*(\w+)\)\(.*?\)|\[\w+\]", r" \1", body, flags=re.DOTALL)
        for member in re.findall(r"(\w+) *[,;]", body):
            yield f"offsetof({name}, {member})"
            yield f"sizeof((({name} *)0)->{member})"


def test_structs_and_enums_are_laid_out_as_released(released):
    expressions = list(layout_expressions())
    assert {"offsetof(kpi_fit_options, shape)", "KPI_ERR_CANCELLED"} <= set(expressions)
    prints = "".join(f'printf("%s %zu\\n", "{it}", (size_t){it});\n' for it in expressions)
    Path("layout.c").write_text(f"#include <kpi_fit.h>\n#include <stdio.h>\n"
                                f"int main(void) {{\n{prints}}}")
    layouts = []
    for headers in released, CURRENT:
        run("cc", "-I", headers, "layout.c", "-o", "layout")
        layouts.append(run("./layout").stdout.splitlines())
    assert layouts[0] == layouts[1]


def test_each_released_function_is_there_with_its_type():
    declarations = re.findall(r"^KPI_API ([^(]*?(\w+)\(.*?;)", RELEASED, re.MULTILINE | re.DOTALL)
    assert len(declarations) > 15
    Path("again.c").write_text("#include <kpi_fit.h>\n" + "\n".join(it for it, _ in declarations))
    run("cc", "-I", CURRENT, "-fsyntax-only", "again.c")
    exported = run("nm", "-D", "--defined-only", next(BUILD.rglob("libkpicore.so.0"))).stdout
    assert {name for _, name in declarations} <= set(exported.split())
