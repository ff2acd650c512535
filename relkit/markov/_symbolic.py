"""A chain whose rates are symbols, solved exactly."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy
from sympy.polys.matrices import DomainMatrix

from relkit.errors import InputError
from relkit.markov._formula import evaluate
from relkit.markov._graph import Graph, Rates, State
from relkit.markov._numeric import Chain

MAX_STATES = 20
MAX_SYMBOLS = 12
MAX_FACTORS = 12  # occurrences of symbols in one rate
MAX_WORK = 1e7  # states × rates × the square of the terms in one state's formula
MAX_DENOMINATOR_TERMS = 64
MAX_TRANSIENT_STATES = 5

_USE_NUMBERS = "Give numbers for some of the symbols, or use the numeric Chain."


class SymbolicChain(Graph):
    """A continuous-time Markov chain whose answers are sympy formulas.

    Parameters
    ----------
    rates
        ``{(from_state, to_state): rate}``. A rate is a sympy expression, a number or a formula
        such as "2*lambda", whose names become positive symbols.
    states
        The states in order; by default, as `rates` first names them. Unless a method is given
        a `start`, the process starts in the first.

    Examples
    --------
    >>> SymbolicChain({("up", "down"): "f", ("down", "up"): "r"}).steady_state()["down"]
    f/(f + r)
    """

    def __init__(self, rates: Rates, *, states: Iterable[State] | None = None) -> None:
        super().__init__(rates, states, MAX_STATES)
        if len(self.symbols) > MAX_SYMBOLS:
            raise InputError(f"A SymbolicChain takes up to {MAX_SYMBOLS} symbols. {_USE_NUMBERS}")

    @property
    def symbols(self) -> dict[str, sympy.Symbol]:
        """The symbols in the rates, by name."""
        found = {symbol for rate in self._rates.values() for symbol in rate.free_symbols}
        return {str(symbol): symbol for symbol in sorted(found, key=str)}

    @property
    def generator(self) -> sympy.Matrix:
        """Q: the rates off the diagonal, and rows that sum to zero."""
        rows = [[self._rates.get((a, b), 0) for b in self._states] for a in self._states]
        return sympy.Matrix(rows) - sympy.diag(*map(sum, rows))

    def with_values(self, values: Mapping[Any, float]) -> Chain:
        """The numeric chain, given a number for each symbol or for its name."""
        named = {str(key): value for key, value in values.items()}
        if missing := [name for name in self.symbols if name not in named]:
            raise InputError(f"values lacks a number for {', '.join(missing)}.")
        numbers = {
            move: rate.subs({symbol: float(named[str(symbol)]) for symbol in rate.free_symbols})
            for move, rate in self._rates.items()
        }
        return Chain(numbers, states=self._states)

    def steady_state(self, *, start: State = None) -> dict[State, sympy.Expr]:
        """The long-run probability of each state."""
        start = self._start(start)
        classes = self._closed_classes(start)
        answer = dict.fromkeys(self._states, sympy.S.Zero)
        for members, share in zip(classes, self._shares(start, classes), strict=True):
            weights = _weights(members, self._within(members))
            total = sum(weights.values())
            answer |= {state: share * _ratio(weight, total) for state, weight in weights.items()}
        return answer

    def transient(self, time: sympy.Symbol, *, start: State = None) -> dict[State, sympy.Expr]:
        """The probability of each state at `time`, where square roots suffice to write it.

        Restarting the process at rate s makes its steady state s times the Laplace transform of
        the answer, which is then inverted by residues.
        """
        if not isinstance(time, sympy.Expr):
            raise InputError("time must be a sympy symbol, such as sympy.Symbol('t').")
        start, s = self._start(start), sympy.Dummy("s")
        states = self._reach(start)
        if len(states) > MAX_TRANSIENT_STATES:
            raise InputError(
                f"A symbolic transient takes up to {MAX_TRANSIENT_STATES} states. "
                "Use the numeric Chain."
            )
        rates = dict(self._within(states))
        for state in states[1:]:
            rates[state, start] = rates.get((state, start), 0) + s
        weights = _weights(states, rates)
        below = s * sum(weight.as_expr() for weight in weights.values())
        return dict.fromkeys(self._states, sympy.S.Zero) | {
            state: _inverse_laplace(weight.as_expr(), below, s, time)
            for state, weight in weights.items()
        }

    def time_to_absorption(
        self, targets: Iterable[State] | State = None, *, start: State = None
    ) -> sympy.Expr:
        """The mean time until the process first enters one of `targets`.

        By default the targets are the states with no way out.
        """
        start, ends = self._start(start), set(self._targets(targets))
        classes = self._closed_classes(start, ends)
        if any(members[0] not in ends for members in classes):
            return sympy.oo
        weights = _weights(*self._restarted(start, classes))
        ended = sum(weight for state, weight in weights.items() if state in ends)
        return _ratio(sum(weights.values()) - ended, ended)

    def absorption_probabilities(
        self, targets: Iterable[State] | State = None, *, start: State = None
    ) -> dict[State, sympy.Expr]:
        """For each of `targets`, the probability that it is the first of them to be entered."""
        start, ends = self._start(start), self._targets(targets)
        classes = self._closed_classes(start, set(ends))
        shares = dict(zip((c[0] for c in classes), self._shares(start, classes), strict=True))
        return {state: shares.get(state, sympy.S.Zero) for state in ends}

    def _shares(self, start: State, classes: list[list[State]]) -> list[sympy.Expr]:
        if len(classes) == 1:
            return [sympy.S.One]
        weights = _weights(*self._restarted(start, classes))
        shares = [sum(weights.get(state, 0) for state in members) for members in classes]
        return [_ratio(share, sum(shares)) for share in shares]

    def _read_rate(self, given: Any, where: str) -> sympy.Expr:
        if isinstance(given, str):
            given = evaluate(given, lambda name: sympy.Symbol(name, positive=True), sympy.S)
        try:
            rate = sympy.sympify(given, strict=True)
        except sympy.SympifyError:
            rate = None
        if not isinstance(rate, sympy.Expr) or rate.has(sympy.nan, sympy.oo, sympy.zoo):
            raise InputError(f"The rate {where} must be a finite number, a formula or a symbol.")
        if _factors(rate) > MAX_FACTORS:
            raise InputError(f"The rate {where} has over {MAX_FACTORS} symbols. {_USE_NUMBERS}")
        if rate.is_negative:
            raise InputError(f"The rate {where} must be 0 or more; got {rate}.")
        exact = {x: sympy.Rational(repr(float(x))) for x in rate.atoms(sympy.Float)}
        rate = rate.xreplace(exact)
        return rate if sympy.expand(rate) != 0 else sympy.S.Zero


def _factors(rate: sympy.Expr) -> float:
    if rate.is_Pow and rate.exp.is_number:
        return _factors(rate.base) * max(1.0, float(abs(rate.exp)))
    return 1 if rate.is_Symbol else sum(map(_factors, rate.args))


def _weights(states: Sequence[State], rates: Rates) -> dict[State, Any]:
    """Polynomials in proportion to the steady state of an irreducible chain."""
    field, fractions = sympy.sfield([1, *rates.values()], domain=sympy.QQ)
    ring, size = field.ring, len(states)
    denominators = {fraction.denom.monic() for fraction in fractions}
    if math.prod(map(len, denominators)) > MAX_DENOMINATOR_TERMS:
        raise InputError(f"The rates divide by too many different sums. {_USE_NUMBERS}")
    common = math.prod(denominators, start=ring.one)
    balance = [[ring.zero] * size for _ in states]
    for (source, target), fraction in zip(rates, fractions[1:], strict=True):
        flow = fraction.numer * common.exquo(fraction.denom)
        balance[states.index(target)][states.index(source)] += flow
        balance[states.index(source)][states.index(source)] -= flow
    if size * len(rates) * (terms := _terms_bound(balance)) ** 2 > MAX_WORK:
        raise InputError(
            f"The chain is too large to solve in symbols: each of {size} formulas could have "
            f"{terms:,.0f} terms. {_USE_NUMBERS}"
        )
    solution = DomainMatrix(balance, (size, size), ring.to_domain()).nullspace().to_list()[0]
    return dict(zip(states, solution, strict=True))


def _terms_bound(balance: list[list[Any]]) -> float:
    """No weight has more terms than there are spanning trees, nor than there are monomials."""
    counts = np.array([[len(entry) for entry in row] for row in balance], dtype=float)
    np.fill_diagonal(counts, 0)
    laplacian = np.diag(counts.sum(axis=0)) - counts
    minors = (np.delete(np.delete(laplacian, i, 0), i, 1) for i in range(len(counts)))
    trees = max(np.linalg.det(minor) for minor in minors)
    monomials = {monomial for row in balance for entry in row for monomial in entry}
    # A weight is a sum of products of size − 1 of these monomials.
    return min(trees, math.comb(max(len(monomials), 1) + len(counts) - 2, len(counts) - 1))


def _ratio(above: Any, below: Any) -> sympy.Expr:
    above, below = above.cancel(below)
    return sympy.factor_terms(above.as_expr()) / sympy.factor_terms(below.as_expr())


def _inverse_laplace(
    above: sympy.Expr, below: sympy.Expr, s: sympy.Symbol, time: sympy.Expr
) -> sympy.Expr:
    constant, factors = sympy.factor_list(below)
    poles: dict[sympy.Expr, int] = {}
    for factor, power in factors:
        polynomial = sympy.Poly(factor, s)
        if polynomial.degree() > 2:
            raise InputError("This transient has no short closed form. Use the numeric Chain.")
        constant *= polynomial.LC() ** power
        poles |= dict.fromkeys(sympy.roots(polynomial), power)
    total = sympy.S.Zero
    for pole, order in poles.items():
        others = sympy.prod((s - other) ** power for other, power in poles.items() if other != pole)
        residue = sympy.diff(above * sympy.exp(s * time) / (constant * others), s, order - 1)
        total += residue.subs(s, pole) / math.factorial(order - 1)
    return total
