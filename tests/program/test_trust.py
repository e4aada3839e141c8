"""No wrong number stands under `ok` without its cause."""

import numpy as np
import pytest
from support import columns, evaluate, refusal, run, szego, table, write

ANNULUS = 'kind = "annulus"\nr0 = 0.5'
ECCENTRIC = 'kind = "eccentric"\nz0 = 0.3\nr0 = 0.3'
DIRICHLET = 'condition = "dirichlet"'
NEUMANN = 'condition = "neumann"'


def ring(domain, outer, inner, rest):
    return f"[domain]\n{domain}\n[outer]\n{outer}\n[inner]\n{inner}\n{rest}\n"


@pytest.fixture(params=["auto", "panels"])
def method(request):
    return "--set=method=" + request.param


def test_near_a_robin_eigenvalue_a_case_is_right_or_names_it(method, ranks):
    run(ring(ANNULUS, 'condition = "robin"\na = "-5/3 + e"\nb = 1', DIRICHLET,
             '[exact]\nu = "x"\n[solver]\ntolerance = 1e-8\n[sweep]\ne = [0.1, 1e-6, 1e-11, 0]'), method, ranks=ranks, status=1)
    summary = table()
    assert list(summary["status"]) == ["ok", "ok", "failed", "failed"] and list(summary["warnings"][:2]) == ["", ""]
    assert all("eigenvalue" in message and "can be met" not in message for message in summary["message"][2:])
    assert np.all(summary["error"] <= 10 * summary["error_estimate"])
    assert evaluate([0.75], "--case", 1)["u"] == pytest.approx(0.75, abs=1e-8)


def test_data_that_have_no_solution_at_an_eigenvalue_are_named(method):
    said = run(ring(ANNULUS, 'condition = "robin"\na = "-5/3"\nb = 1\ndata = "x"', DIRICHLET + "\ndata = 0", ""), method,
               status=1)
    assert "eigenvalue" in said.stderr


def test_a_thin_neumann_ring_shows_its_lost_digits():
    said = run(ring('kind = "annulus"\nr0 = "1 - g"', NEUMANN, NEUMANN, '[exact]\nu = "x"\n[sweep]\ng = [1e-2, 1e-9, 1e-12]'),
               status=1)
    summary = table()
    assert "error_estimate" in said.stdout and summary["error"][1] < summary["error_estimate"][1] < 1e-6
    assert summary["warnings"][0] == "" and "thin" in summary["warnings"][1] and "thin" in summary["message"][2]


def test_every_small_biot_number_succeeds(method):
    run(ring(ECCENTRIC, 'condition = "robin"\na = "h"\nb = 1', NEUMANN, '[exact]\nu = "20 + x"\n[sweep]\nh = [1e-4, 1e-6, 1e-8]'),
        method)
    assert np.all(table()["error"] < 1e-14 / table()["h"]) and np.all(table()["N"] < 2000)


@pytest.mark.parametrize("domain",
                         ['kind = "annulus"\nR = 50\nr0 = 40', 'kind = "curves"\nouter = "50*exp(i*t)"\ninner = "40*exp(i*t)"'])
@pytest.mark.parametrize("data", ["y*nx - x*ny", "sin(t)^2 + cos(t)^2 - 1"])
def test_data_that_are_zero_up_to_rounding_give_zero(domain, data, method):
    side = f'{NEUMANN}\ndata = "{data}"'
    assert "warning" not in run(ring(domain, side, side, ""), method).stderr
    assert evaluate([45j])["u"] == 0


def test_tiny_data_are_not_taken_for_rounding(method):
    side = f'{DIRICHLET}\ndata = "1e-200*x"'
    run(ring(ANNULUS, side, side, ""), method)
    assert evaluate([0.75])["u"] * 1e200 == pytest.approx(0.75, rel=1e-12)


@pytest.mark.parametrize("exact", ['u = "x^2 + y^2"', 'f = "z + 1e-3/(z + 0.6)"'])
def test_an_exact_that_is_not_harmonic_in_the_domain_is_named(exact, method):
    assert "is not harmonic, or has a singularity" in run(ring(ECCENTRIC, DIRICHLET, DIRICHLET, "[exact]\n" + exact),
                                                          method).stderr
    assert table()["error"] > 1e-4


def test_rates_promises_nothing_from_the_head_of_a_series():
    run(ring(ANNULUS, f'{DIRICHLET}\ndata = "1/(1.05 - x) + 1e-6*abs(y)"', f"{DIRICHLET}\ndata = 0",
             "[sweep]\nN = { from = 8, to = 1024, factor = 2 }"))
    rates = columns(szego("rates", "out.h5", "--csv").stdout)
    assert rates["kind"] == "algebraic" and rates["rate"] == pytest.approx(1, abs=0.25) and np.isnan(rates["N_needed"])


@pytest.mark.parametrize("text, outcome", [
    ("x;y\n500,5;1 000,5\n300,25;1 200,75\n", [1000.5, 1200.75]), ("x;y\n500,5;1.000,5\n300,25;1.200,75\n", [1000.5, 1200.75]),
    ('x,y\n500.5,"1,000.5"\n', [1000.5]), ("x\ty\n500.5\t-1'000.5\n", [-1000.5]), ("x,y\n500.5,1,200.5\n", "thousands"),
    ("500,5 1 000,5\n", "thousands"), ("x;y\n500,5;1.000\n", "thousands"), ("0.1,500,600\n0.2,700,800\n", "parameter"),
    ("0,1\n500.5,0.25\n", ("pandas", [np.nan, 0.25])), ("700,500,1\n600,800,2\n", ("first two", [500, 800]))])
def test_points_are_read_right_or_named(text, outcome):
    run(ring('kind = "annulus"\nR = 2000\nr0 = 100', DIRICHLET, DIRICHLET, '[exact]\nu = "y"'))
    words = ("eval", "out.h5", "--points", write(text, "p.csv"))
    if isinstance(outcome, str):
        assert outcome in refusal(*words)
        return
    warning, values = outcome if isinstance(outcome, tuple) else ("", outcome)
    done = szego(*words)
    assert warning in done.stderr and (warning or done.stderr == "")
    np.testing.assert_allclose(columns(done.stdout)["u"], values, atol=1e-9)


def test_pandas_header_is_no_point_of_an_outline():
    write("0,1\n" + "".join(f"{np.cos(t)},{np.sin(t)}\n" for t in np.arange(40) * np.pi / 20), "o.csv")
    study = ring('kind = "curves"\nouter_file = "o.csv"\ninner = "exp(i*t)/2"', DIRICHLET, DIRICHLET, '[exact]\nu = "y"')
    assert "o.csv:1: the first row may be the numbers that pandas" in refusal("run", write(study))
