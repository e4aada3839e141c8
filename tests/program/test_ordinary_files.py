"""Files as people save them give the result of clean ones."""

import subprocess

import numpy as np
import pytest
from support import RING, columns, evaluate, ring_u, run, szego, table, write

T = 2 * np.pi * np.arange(24) / 24
STUDY = """
[domain]
kind = "curves"
outer_file = "outer.csv"
inner = "0.4*exp(i*t)"
[outer]
condition = "dirichlet"
data_file = "data.csv"
[inner]
condition = "dirichlet"
data = "x*y"
"""


def rows(pairs, separator, number=repr):
    return "".join(separator.join(number(float(value)) for value in pair) + "\n" for pair in pairs)


DIALECTS = {
    "German Excel": lambda names, pairs: (f"Maße;\n{';'.join(names).upper()}\n;\n" + rows(pairs, ";").replace(".", ","))
    .replace("\n", "\r\n").encode("cp1252"),
    "Unicode text": lambda names, pairs: ("\t".join(names) + "\n" + rows(pairs, "\t")).encode("utf-16"),
    "Fortran": lambda names, pairs: rows(pairs, "", lambda value: f"{value:25.16E}".replace("E", "D")).encode(),
    "extra columns": lambda names, pairs: (f"n,{names[1]},{names[0]},note\n" + "".join(
        f"{j},{float(b)!r},{float(a)!r},ok\n" for j, (a, b) in enumerate(pairs))).encode("utf-8-sig"),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_all_three_kinds_of_table(dialect):
    x, y = 1.5 * np.cos(T), np.sin(T)
    write(DIALECTS[dialect](("x", "y"), zip(x, y)), "outer.csv")
    write(DIALECTS[dialect](("t", "value"), zip(T, x * y)), "data.csv")
    write(DIALECTS[dialect](("x", "y"), [(0.75, 0.5), (-1.25, 0.125)]), "at.csv")
    run(STUDY)
    found = columns(szego("eval", "out.h5", "--points", "at.csv").stdout)
    np.testing.assert_allclose(found["u"], [0.375, -0.15625], atol=1e-12)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_from_windows_with_text_from_a_pdf(encoding, ranks):
    run(RING)
    typed = RING.replace("dirichlet", "Dirichlet").replace("z - z0", "z − z0").replace("N = 32", "N = 3.2e1")
    run(typed.replace("p = 1", 'p = "π/pi"').replace("\n", "\r\n").encode(encoding), result="typed.h5", ranks=ranks)
    assert table("typed.h5")["id"] == table()["id"]


def test_the_locale_changes_nothing():
    write("LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\nEND LC_NUMERIC\n", "comma")
    subprocess.run(["localedef", "-c", "-i", "./comma", "./comma.locale"], capture_output=True)
    env = {"LOCPATH": ".", "LC_NUMERIC": "comma.locale", "LC_ALL": ""}
    if subprocess.run(["/usr/bin/printf", "%.1f", "1"], env=env, capture_output=True).stdout != b"1,0":
        pytest.skip("cannot make a locale with a decimal comma")
    run(RING, env=env)
    found = columns(szego("eval", "out.h5", "--at", "-0.625", env=env).stdout)
    assert found["u"][0] == pytest.approx(ring_u(-0.625), abs=1e-13)


def test_a_missing_arc_of_data_is_named():
    t = np.linspace(0, 1.75 * np.pi, 200)
    np.savetxt("data.csv", np.c_[t, 1 / (1.2 - np.cos(t + 0.4))])
    assert "no values from t = 5.49779 to 0" in run(RING.replace("[inner]", 'data_file = "data.csv"\n[inner]')).stderr


def test_points_at_the_boundary_are_classified_and_accurate():
    run(RING)
    inside = np.array([1, 1 - 1e-10, 0.55, 0.55 + 1e-10, np.exp(2j), 0.25 - 0.3j])
    np.testing.assert_allclose(evaluate(inside)["u"], ring_u(inside), atol=1e-13)
    done = szego("eval", "out.h5", "--at", "1+1e-10", "0.55-1e-10", "0.25", "-5i", "-0.5")
    assert list(np.isnan(columns(done.stdout)["u"])) == [True] * 4 + [False] and done.stderr.count("warning") == 1


def test_text_that_begins_like_a_formula_stays_text_in_csv():
    szego("run", write(RING + '[sweep]\nr0 = [0.3, 0.9]\ninner.data = ["-x", "+y"]', "=1+1.toml"), "-o", "out.h5", status=1)
    summary = table()
    assert summary["message"][2].startswith("'=1+1.toml") and list(summary["inner.data"][:2]) == ["'-x", "'+y"]
