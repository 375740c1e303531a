"""The built wheel works away from the checkout. Building it needs the package registry."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def run(*arguments, **options):
    done = subprocess.run(arguments, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_an_installed_wheel_proves_checks_and_plots(tmp_path):
    wheels, target, folder = (tmp_path / name for name in ("wheels", "target", "folder"))
    run(sys.executable, "-m", "build", "--wheel", "--outdir", wheels, ROOT)
    (wheel,) = wheels.glob("*.whl")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", target, wheel)
    folder.mkdir()
    outside = {"cwd": folder, "env": {**os.environ, "PYTHONPATH": str(target)}}

    def bcverify(*arguments):
        return run(target / "bin" / "bcverify", *arguments, **outside)

    imported = run(sys.executable, "-c", "import bcverify; print(bcverify.__file__)", **outside)
    assert Path(imported.strip()).is_relative_to(target)
    assert (target / "bcverify" / "py.typed").is_file()

    (folder / "system.yaml").write_text(bcverify("init"), encoding="utf-8")
    assert ": proved" in bcverify("synth", "system.yaml")
    assert ": proved" in bcverify("check", "system.cert.json", "--spec", "system.yaml")
    bcverify("plot", "system.cert.json", "-o", "system.png")
    assert (folder / "system.png").read_bytes().startswith(b"\x89PNG")
