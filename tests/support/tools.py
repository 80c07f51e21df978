"""Finds the programs that the tests start: in `.tools` (see `scripts/install_tools.sh`), or on the system."""

import os
import shutil
from pathlib import Path

TOOLS = Path(__file__).resolve().parents[2] / ".tools"


def server_program(name):
    """A program of PostgreSQL or Redis. Debian keeps PostgreSQL's off the PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    found = shutil.which(name, path=os.pathsep.join(map(str, [TOOLS / "servers/bin", *os.get_exec_path(), *debian])))
    assert found, f"{name} was not found. Run scripts/install_tools.sh."
    return Path(found)


def cmdstan_environment():
    """The variables with which CmdStan compiles and runs, or None if there is none."""
    if folder := os.environ.get("CMDSTAN"):
        return {"CMDSTAN": folder}
    programs = TOOLS / "stan/bin"
    if not (programs / "cmdstan").is_dir():
        return None
    # conda-forge's CmdStan links only with the compiler that came with it.
    return {"CMDSTAN": str(programs / "cmdstan"), "CXX": str(next(programs.glob("*-conda-*-c++")))}
