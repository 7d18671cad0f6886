"""The mesh method's basis and its two levels of curve fits, against scipy's B-splines."""
from collections import defaultdict

import numpy as np
import pytest
from scipy.interpolate import BSpline
from scipy.linalg import null_space

import support


@pytest.fixture(scope="module")
def problem():
    lists = defaultdict(list)
    printed = support.run(support.BUILD / "tests" / "unit" / "mesh_plan", "--print").stdout
    for line in printed.splitlines():
        name, *numbers = line.split()
        lists[name] += map(float, numbers)
    return {name: np.array(numbers) for name, numbers in lists.items()}


def design(parameters, knots):
    return BSpline(knots, np.eye(len(knots) - 4), 3)(parameters)


def key_point_curve(basis, samples, is_key):
    """Equation 2 of the paper, by the null-space method."""
    if not is_key.any():
        return np.linalg.lstsq(basis, samples, rcond=None)[0]
    through_keys = np.linalg.lstsq(basis[is_key], samples[is_key], rcond=None)[0]
    free = null_space(basis[is_key])
    rest = samples[~is_key] - basis[~is_key] @ through_keys
    return through_keys + free @ np.linalg.lstsq(basis[~is_key] @ free, rest, rcond=None)[0]


def test_the_basis_is_scipys(problem):
    expected = BSpline.design_matrix(problem["u_lines"], problem["u_knots"], 3).data
    np.testing.assert_allclose(problem["u_basis"], expected, rtol=0, atol=1e-15)


def test_the_net_is_that_of_two_levels_of_key_point_curves(problem):
    along_u = design(problem["u_lines"], problem["u_knots"])
    along_v = design(problem["v_lines"], problem["v_knots"])
    grid = problem["nodes"].reshape(len(along_v), len(along_u)).copy()
    key_nodes = (np.searchsorted(problem["v_lines"], problem["key_v"]),
                 np.searchsorted(problem["u_lines"], problem["key_u"]))
    grid[key_nodes] = problem["keys"]
    is_key = np.zeros(grid.shape, bool)
    is_key[key_nodes] = True

    rows = np.array([key_point_curve(along_u, *row) for row in zip(grid, is_key)])
    handed_on = is_key @ along_u > 0
    net = np.array([key_point_curve(along_v, *column) for column in zip(rows.T, handed_on.T)]).T
    np.testing.assert_allclose(problem["net"], net.ravel(), rtol=0, atol=1e-11)
