"""Pictures are written, say the right things, and put things in the right places."""

import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from flint import fmpq

from bcverify.model.polynomial import ring
from bcverify.plot.view import choose_view
from tests.support.specs import certificate, document, invoke, problem, tampered

SPACE = {
    "dynamics": {"x": "x/2 + w/10", "θ_b_c": "θ_b_c/2", "z": "z/2"},
    "state": {"x": [-2, 2], "θ_b_c": [-1, 1], "z": [-1, 1]},
    "initial": {"x": [0, 0.2], "θ_b_c": 0, "z": [0.2, 0.4]},
    "unsafe": {"where": ["x^2 >= 1"]},
}


def words(path, *options, code=0):
    picture = path.parent / "picture.svg"
    result = invoke("plot", path, "-o", picture, *options)
    assert result.exit_code == code, result.output
    texts = ElementTree.parse(picture).iter("{http://www.w3.org/2000/svg}text")
    return [" ".join("".join(text.itertext()).split()) for text in texts]


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("PDF", b"%PDF")])
def test_formats(tmp_path, suffix, magic):
    picture = tmp_path / f"picture.{suffix}"
    assert invoke("plot", certificate(tmp_path, document()), "-o", picture).exit_code == 0
    assert picture.read_bytes().startswith(magic)


def test_names_are_not_read_as_mathematics(tmp_path):
    found = words(certificate(tmp_path, document(on_exit="assume"), r"$\nope{$ <b>"))
    assert any(text.startswith(r"$\nope{$ <b>: safe for 10 steps") for text in found)
    assert any("only if no run leaves" in text for text in found)


def test_a_name_cannot_pose_as_the_claim_of_the_title(tmp_path):
    found = words(certificate(tmp_path, document(), "a: safe for all time"))
    assert any(text.startswith(r'"a\x3a safe for all time": safe for 10 steps') for text in found)


def test_slices_and_axes(tmp_path):
    path = certificate(tmp_path, document(**SPACE), degree=2, ell=1)
    assert {"x", "θ_b_c", "on_exit: stop; slice at z = 0.3"} <= set(words(path))
    chosen = words(path, "--axes", "z", "--slice", "x=1/4", "--range", "z=-5..5")
    assert {"z", "on_exit: stop; slice at x = 0.25, θ_b_c = 0"} <= set(chosen)


def test_values_lie_on_the_grid_as_matplotlib_reads_it():
    view = choose_view(problem(**SPACE), ["z", "x"], {"θ_b_c": fmpq(1, 2)}, {})
    x, theta, z = ring(3).gens()
    across, up = np.meshgrid(*view.ticks)
    assert view.values(x**2 + 10 * z + theta) == pytest.approx(up**2 + 10 * across + 0.5)


def test_an_unbounded_window_shows_the_edge_of_the_unsafe_set():
    whole = problem(state={"x": ["-inf", "inf"]}, unsafe={"where": ["x^2 >= 49"]})
    (ticks,) = choose_view(whole, ["x"], {}, {}).ticks
    assert -30 < ticks[0] < -7
    assert 7 < ticks[-1] < 30


def test_noise_that_cannot_be_sampled_leaves_out_the_runs(tmp_path):
    noise = {"distribution": "moments", "moments": [0, 1, 0, 3]}
    found = words(certificate(tmp_path, document(noise=noise)))
    assert ("unsafe set" in found, "runs" in found) == (True, False)


def test_a_report_without_a_proof_shows_no_bound(tmp_path):
    found = words(certificate(tmp_path, document(initial={"x": [0, 1]})), code=1)
    assert {"test: no bound is proved", "failed runs"} <= set(found)


def test_a_rejected_certificate_gets_no_picture(tmp_path):
    result = invoke("plot", tampered(certificate(tmp_path, document())), "-o", tmp_path / "p.png")
    assert (result.exit_code, (tmp_path / "p.png").exists()) == (1, False)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--axes", "y"], "'y' is not one of x"),
        (["--axes", "x,x"], "different variables"),
        (["--slice", "x=0"], "not sliced"),
        (["--slice", "x"], "write name=value"),
        (["--slice", "x=a"], "--slice: x"),
        (["--range", "x=1..0"], "low end below"),
        (["--functions", "B_9"], "the file has B_1, B_2"),
        (["--until", "2"], "give --steps"),
        (["--until", "0"], "above 0"),
        (["--part", "1"], "give 0 to 0, or whole"),
        (["-o", "picture.bmp"], ".png, .svg or .pdf"),
    ],
)
def test_bad_options(tmp_path, options, cause):
    result = invoke("plot", certificate(tmp_path, document()), "-o", tmp_path / "p.png", *options)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_without_matplotlib(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    result = invoke("plot", "any.cert.json", "-o", tmp_path / "p.png")
    assert (result.exit_code, "pip install '.[plot]'" in result.stderr) == (2, True)
