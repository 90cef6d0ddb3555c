"""What each release offered to Python and to C still works. See docs/compatibility.md."""

import json
import re
import subprocess
import tarfile
from pathlib import Path

import gpusimplex
import griffe
import pytest
from gpusimplex._library import PATH as LIBRARY
from models import ROOT
from pycparser import c_ast, c_generator, c_parser

HEADER = ROOT / "cmd/libgpusimplex/gpusimplex.h"
RELEASES = sorted(path.parent for path in ROOT.glob("testdata/releases/*/program.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def test_there_is_a_release():
    assert RELEASES


def test_python_names_and_signatures_are_kept(release, tmp_path):
    with tarfile.open(release / "source.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    old, new = (
        griffe.load("gpusimplex", search_paths=[folder], try_relative_path=False, allow_inspection=False)
        for folder in (tmp_path / "python", Path(gpusimplex.__file__).parents[1])
    )
    assert old.filepath != new.filepath
    # Griffe reports any edit of the expression that is assigned to an attribute. That is not a name or a signature.
    changes = griffe.find_breaking_changes(old, new)
    assert [change.explain() for change in changes if change.kind != griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE] == []


def assert_keeps(old, new, place):
    """A dictionary may gain keys, and a number may differ by rounding."""
    if isinstance(old, dict):
        assert isinstance(new, dict) and old.keys() <= new.keys(), place
        for key in old:
            assert_keeps(old[key], new[key], f"{place}.{key}")
    elif isinstance(old, list):
        assert isinstance(new, list) and len(old) == len(new), place
        for k, pair in enumerate(zip(old, new, strict=True)):
            assert_keeps(*pair, f"{place}[{k}]")
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=1e-9, abs=1e-9, nan_ok=True), place
    else:
        assert new == old, place


def test_a_released_python_program_and_its_pickles_still_work(release, run):
    old, new = (release / "program.json").read_text(), run(release / "program.py")
    assert_keeps(json.loads(old), json.loads(new), release.name)


class Declarations(c_ast.NodeVisitor):
    """The constants of a header with their values, the fields of each struct, and its other types and functions."""

    def __init__(self, header):
        self.constants, self.structs, self.others = {}, {}, {}
        source = re.sub(r"#include .*", "", header.read_text())
        source = subprocess.check_output(["cc", "-E", "-P", "-undef", "-nostdinc", "-"], input=source, text=True)
        standard = "typedef int size_t, int8_t, uint8_t, int32_t, uint32_t, int64_t, uint64_t;"
        self.text = c_generator.CGenerator().visit
        self.visit(c_parser.CParser().parse(standard + source))

    def visit_EnumeratorList(self, node):
        value = -1
        for constant in node.enumerators:
            self.constants[constant.name] = value = int(constant.value.value, 0) if constant.value else value + 1

    def visit_Typedef(self, node):
        if isinstance(node.type.type, c_ast.Struct):
            self.structs[node.name] = [self.text(field) for field in node.type.type.decls]
        else:
            self.others[node.name] = self.text(node)

    def visit_Decl(self, node):
        if isinstance(node.type, c_ast.FuncDecl):
            types = [re.sub(rf"\b{argument.name}$", "", self.text(argument)) for argument in node.type.args.params]
            self.others[node.name] = self.text(node.type.type), types
        else:
            self.generic_visit(node)


def test_c_declarations_are_kept(release):
    old, new = Declarations(release / "gpusimplex.h"), Declarations(HEADER)
    assert "GPUSIMPLEX_OK" in old.constants and "gpusimplex_solve" in old.others and "gpusimplex_result" in old.structs
    assert old.constants == {name: new.constants.get(name) for name in old.constants}
    assert old.others == {name: new.others.get(name) for name in old.others}
    for name, fields in old.structs.items():
        may_grow = fields[0] == "size_t size"
        assert fields == new.structs[name][: len(fields) if may_grow else None], name


@pytest.mark.parametrize("header", ["released", "current"])
def test_a_released_c_program_still_works(release, header, tmp_path):
    """With its own header it is the program as it was built then, which now meets a newer library."""
    (tmp_path / "gpusimplex.h").symlink_to(HEADER if header == "current" else release / "gpusimplex.h")
    (tmp_path / "program.c").write_text((release / "program.c").read_text())
    link = [LIBRARY, "-lm", f"-Wl,-rpath,{LIBRARY.parent}"]
    subprocess.run(["cc", "-std=c99", "-Werror", "-o", "program", "program.c", *link], cwd=tmp_path, check=True)
    printed = subprocess.check_output([tmp_path / "program"], cwd=release, text=True)
    assert printed == (release / "program.txt").read_text()
