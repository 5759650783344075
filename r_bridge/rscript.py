"""R as a separate program, which needs no rpy2."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from ljk_core import LjkError

INSTALL_R = "Install R and put it on PATH; on Debian or Ubuntu: sudo apt-get install r-base-dev"


def find_program(name: str) -> str | None:
    """Look where rpy2 does, so that both mean the same R: R_HOME, PATH, the Windows registry."""
    home = os.environ.get("R_HOME")
    if not home and (on_path := shutil.which(name)):
        return on_path
    home = home or _home_in_registry()
    return shutil.which(name, path=Path(home, "bin")) if home else None


def _home_in_registry() -> str | None:
    """The newest R of the user's, or else of the machine's."""
    if sys.platform == "win32":
        import winreg

        for root in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            try:
                with winreg.OpenKey(root, r"Software\R-core\R") as key:
                    names = [winreg.EnumKey(key, i) for i in range(winreg.QueryInfoKey(key)[0])]
                    with winreg.OpenKey(key, max(names, key=as_numbers, default="")) as newest:
                        return str(winreg.QueryValueEx(newest, "InstallPath")[0])
            except OSError:
                continue
    return None


def as_numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)))


def run_program(name: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    program = find_program(name)
    if program is None and (home := os.environ.get("R_HOME")):
        raise LjkError(f"R_HOME is {home}, where there is no R. Correct R_HOME, or unset it.")
    if program is None:
        raise LjkError(f"R was not found. {INSTALL_R}")
    return subprocess.run(
        [program, *arguments],
        capture_output=True,
        text=True,
        errors="replace",
        stdin=subprocess.DEVNULL,
    )


def rscript(code: str, *arguments: str) -> list[str]:
    """The lines that fixed R code prints; it reads its input from `commandArgs(TRUE)`."""
    result = run_program("Rscript", "-e", code, *arguments)
    if result.returncode:
        raise LjkError(f"R does not run properly: {result.stderr.strip()} Check its installation.")
    return result.stdout.splitlines()


def versions(*packages: str) -> dict[str, str]:
    """The version of R and of each of these packages that is installed."""
    code = (
        "for (p in commandArgs(TRUE)) if (nzchar(system.file(package = p))) "
        "writeLines(paste(p, packageVersion(p))); writeLines(paste('R', getRversion()))"
    )
    pairs = (line.split() for line in rscript(code, *packages))
    return {pair[0]: pair[1] for pair in pairs if len(pair) == 2 and pair[0] in (*packages, "R")}


def command_line(*words: str) -> str:
    """A command to paste into this system's shell. cmd.exe knows double quotes only."""
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w.:\\/-]+", word) else f'"{word}"' for word in words)


def install_command(package: str) -> str:
    # Rscript cannot ask which mirror to use, so name the first of R's own list.
    code = f'install.packages("{package}", repos = getCRANmirrors(local.only = TRUE)[1, "URL"])'
    if sys.platform == "win32":
        code = code.replace('"', "'")
    program = find_program("Rscript")
    is_plain = program is None or program == shutil.which("Rscript")
    return command_line("Rscript" if is_plain else str(program), "-e", code)
