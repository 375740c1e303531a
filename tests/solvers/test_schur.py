"""Whitening and its triangular algebra, against dense linear algebra."""

import numpy as np
import pytest

from bcverify.solvers import maps, triangles
from bcverify.solvers.cone import Cone
from bcverify.solvers.program import Block
from bcverify.solvers.schur import Whitening
from bcverify.solvers.tuning import Tuning


@pytest.mark.parametrize("size", [1, 7, 65, 250])
def test_triangles_are_inverted_and_multiplied(size):
    random = np.random.default_rng(size)
    full = random.normal(size=(2, size, size)) / size + 2 * np.eye(size)
    expected = np.linalg.inv(np.tril(full))
    triangles.invert(full)
    np.testing.assert_allclose(full, expected, atol=1e-13)
    right, wide = random.normal(size=(2, size, 3)), expected[:, size // 3 :]
    triangles.times(wide, right, out := np.empty((2, wide.shape[1], 3)))
    np.testing.assert_allclose(out, wide @ right, atol=1e-13)


@pytest.mark.parametrize("size", [7, 8])
def test_whitening_keeps_up_with_a_map_that_cholesky_alone_cannot_factor(size, monkeypatch):
    monkeypatch.setattr(maps, "_PART", 1000)
    random, rows = np.random.default_rng(0), 40
    blocks = [Block(None, random.normal(size=(rows, size)), random.normal(size=rows)) for _ in "ab"]
    cone = Cone([blocks], 2, 1.0, 1.0)
    whitening = Whitening([cone], slice(0, 2), rows, Tuning())
    shrink = np.eye(size) * np.array([*[-0.9] * (size - 2), 0.0, 0.0])
    for _ in range(20):
        cone.move(cone.point @ shrink, 0 * cone.point)
        whitening.factor(map)
    samples = cone.scaling.mT @ np.array([block.samples.T for block in blocks])
    weights = np.array([block.weights for block in blocks])
    dense = np.einsum("bi,gbmi,gbni->gibmn", weights, samples, samples).reshape(2, rows, -1)
    assert np.linalg.cond(dense).min() > 1e8
    whitening.whiten_columns(dense, whitened := np.empty_like(dense))
    assert np.abs(whitened @ whitened.mT - np.eye(rows)).max() < 1e-4
