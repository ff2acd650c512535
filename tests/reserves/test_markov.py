import math
import subprocess
import sys

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from relkit import InputError
from relkit.markov import Chain, SymbolicChain


def random_chain(seed, size, density):
    rng = np.random.default_rng(seed)
    moves = [(i, j) for i in range(size) for j in range(size) if i != j and rng.random() < density]
    return {move: int(rng.integers(1, 9)) for move in moves}


@given(st.integers(0, 10**6), st.integers(1, 7), st.sampled_from([0.2, 0.35, 0.9]))
def test_any_graph_agrees_with_the_matrix_exponential_and_with_symbols(seed, size, density):
    rates = random_chain(seed, size, density)
    chain, exact = Chain(rates, states=range(size)), SymbolicChain(rates, states=range(size))
    limit = expm(chain.generator * 1e5)[0]
    assert list(chain.steady_state().values()) == pytest.approx(limit, abs=1e-8)
    assert [float(p) for p in exact.steady_state().values()] == pytest.approx(limit, abs=1e-8)
    assert list(chain.transient(0.37).values()) == pytest.approx(
        expm(chain.generator * 0.37)[0], abs=1e-13
    )
    last = size - 1
    reached = chain.transient(1e6, absorbing=[last])[last]
    assert chain.absorption_probabilities(last)[last] == pytest.approx(reached, abs=1e-10)
    assert chain.time_to_absorption(last) == pytest.approx(float(exact.time_to_absorption(last)))
    assert math.isfinite(chain.time_to_absorption(last)) == (reached > 1 - 1e-9)


def test_time_to_absorption_solves_the_usual_linear_system():
    chain = Chain(random_chain(3, 8, 0.7), states=range(8))
    times = np.linalg.solve(-chain.generator[:6, :6], np.ones(6))
    assert [chain.time_to_absorption([6, 7], start=i) for i in range(6)] == pytest.approx(times)
    assert chain.time_to_absorption([6, 7], start=7) == 0


@pytest.mark.parametrize("time", [1e-4, 0.3, 50, 1e7, 1e22])
def test_a_stiff_transient_keeps_every_digit(time):
    rates = {(j, j + 1): 2.0**-12 for j in range(7)} | {(j + 1, j): 2.0 for j in range(6)}
    chain = Chain(rates)
    with mpmath.workdps(150):
        exact = mpmath.expm(mpmath.matrix(chain.generator.tolist()) * time)[0, :]
    expected = [float(p) for p in exact]
    assert list(chain.transient(time).values()) == pytest.approx(expected, rel=1e-11, abs=0)


def test_figures_beyond_a_float_survive_as_logarithms():
    chain = Chain({(j, j + 1): 1e-10 for j in range(60)} | {(j + 1, j): 1 for j in range(60)})
    assert chain.steady_state(log=True)[60] / math.log(10) == pytest.approx(-600)
    assert chain.time_to_absorption(60) == math.inf
    assert chain.time_to_absorption(60, log=True) / math.log(10) == pytest.approx(600)


def test_symbolic_answers_match_the_textbook():
    chain = SymbolicChain({(0, 1): "2*lambda", (1, 0): "1/r", (1, 2): "lambda"})
    lam, r = chain.symbols.values()
    assert sympy.cancel(chain.time_to_absorption() - (3 * lam + 1 / r) / (2 * lam**2)) == 0
    race = SymbolicChain({("a", "b"): "x", ("a", "c"): "0.5*y"})
    x, y = race.symbols.values()
    assert sympy.cancel(race.absorption_probabilities()["b"] - 2 * x / (2 * x + y)) == 0


@pytest.mark.parametrize(
    "rates",
    [
        {(0, 1): "a", (1, 0): "b"},
        {(0, 1): "a", (1, 2): "a", (2, 3): "b"},
        {(0, 1): "2*a", (1, 0): "b", (1, 2): "a"},
        {(0, 1): "a", (1, 2): "a", (2, 0): "a"},
    ],
)
def test_symbolic_transients_match_numeric_ones(rates):
    chain, t = SymbolicChain(rates), sympy.Symbol("t")
    values = {"a": 0.7, "b": 1.9}
    point = {t: 0.8} | {symbol: values[name] for name, symbol in chain.symbols.items()}
    found = [complex(formula.subs(point)) for formula in chain.transient(t).values()]
    assert found == pytest.approx(list(chain.with_values(values).transient(0.8).values()))


@pytest.mark.parametrize("kind", [Chain, SymbolicChain])
@pytest.mark.parametrize(
    "rate",
    [
        "print(1)",
        "a.b",
        "9**9**9",
        "(2**6)**6",
        "2 x",
        "",
        "1/0",
        "1e999",
        "-1",
        -1,
        math.nan,
        None,
    ],
)
def test_what_is_not_a_rate_is_refused(kind, rate):
    with pytest.raises(InputError):
        kind({("a", "b"): rate})


@given(st.text("ab1.e+-*/^() _λ", max_size=12))
def test_any_text_is_a_rate_or_a_clear_refusal(text):
    try:
        chain = Chain({(0, 1): text}, values={"a": 2, "b": 3})
    except InputError:
        return
    assert sum(chain.steady_state().values()) == pytest.approx(1)


def test_mistakes_are_named():
    chain = Chain({("up", "down"): 1, ("down", "up"): 2})
    with pytest.raises(InputError, match="Did you mean 'down'"):
        chain.time_to_absorption("dwon")
    with pytest.raises(InputError, match="No state is absorbing"):
        chain.time_to_absorption()
    with pytest.raises(InputError, match="times"):
        chain.transient([-1])
    with pytest.raises(InputError, match="Did you mean 'lambda'"):
        Chain({(0, 1): "2*lamda"}, values={"lambda": 1})
    with pytest.raises(InputError, match="itself"):
        Chain({(0, 0): 1})


def test_sizes_are_limited():
    with pytest.raises(InputError, match="1,000 states"):
        Chain({(j, j + 1): 1 for j in range(1000)})
    with pytest.raises(InputError, match="20 states"):
        SymbolicChain({(j, j + 1): "a" for j in range(20)})
    dense = {(i, j): f"x{(i + 3 * j) % 12}" for i in range(9) for j in range(9) if i != j}
    with pytest.raises(InputError, match="too large to solve in symbols"):
        SymbolicChain(dense).steady_state()


def test_numeric_work_loads_no_sympy():
    script = (
        "import sys, relkit\n"
        "chain = {'rates': {'a': {'b': '2*lambda'}}, 'start': 'a', 'down': 'b'}\n"
        "relkit.run({'study': 'reserves', 'mission_time': 9, 'chain': chain})\n"
        "sys.exit('sympy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
