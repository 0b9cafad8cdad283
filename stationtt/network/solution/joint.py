"""One step of weighted least squares for the events' shifts and the terms together.

Each event's four unknowns are eliminated, and what is left, the Schur complement in the terms, is
solved by conjugate gradients. It is never formed, so time and memory grow as the readings do.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from stationtt.earth.geometry import Floats
from stationtt.network.solution import blocks

_DRAW_TOLERANCE = 0.01


@dataclass(frozen=True)
class JointSystem:
    """Minimise Σ weight·(value − design·shift − terms)² + the priors' Σ precision·unknown²."""

    #: Where each event's readings start, and how many they are.
    starts: np.ndarray
    counts: np.ndarray
    design: Floats  # (4, readings)
    weight: Floats
    shift_precision: Floats  # (4, events)
    #: (readings, 2): the two terms of each reading, its station's and that of its distance.
    term: np.ndarray
    term_precision: Floats

    def each(self, of_events: Floats) -> Floats:
        """The values of the events, for each of their readings."""
        return np.repeat(of_events, self.counts, axis=-1)

    @cached_property
    def normal(self) -> Floats:
        return blocks.normal_matrices(self.design, self.weight, self.starts)

    @cached_property
    def root(self) -> Floats:
        return blocks.inverse_root(blocks.with_diagonal(self.normal, self.shift_precision))

    @cached_property
    def whitened(self) -> Floats:
        """The design for unknowns that are independent, and of unit variance."""
        found = np.zeros_like(self.design)
        for i, j in zip(*np.tril_indices(len(found)), strict=True):
            found[i] += self.each(self.root[i, j]) * self.design[j]
        return found

    @cached_property
    def fitted_variance(self) -> Floats:
        """Of design·shift, were the terms known."""
        return np.einsum("in,in->n", self.whitened, self.whitened)

    @cached_property
    def leverage(self) -> Floats:
        return np.minimum(self.weight * self.fitted_variance, 0.999)

    @cached_property
    def term_variance(self) -> Floats:
        """Of each term, were the other terms known."""
        return 1 / (self._by_term(self.weight * (1 - self.leverage)) + self.term_precision)

    def shifts(self, values: Floats) -> Floats:
        """Those that fit values from which the terms are taken."""
        moments = np.add.reduceat(self.design * (self.weight * values), self.starts, axis=1)
        return blocks.transposed_times(self.root, blocks.times(self.root, moments))

    def fitted(self, shift: Floats) -> Floats:
        return np.einsum("in,in->n", self.design, self.each(shift))

    def terms(self, values: Floats, start: Floats, tolerance: float) -> Floats:
        """The joint solution, improved from ``start``. ``tolerance`` is in standard errors."""
        weighted = self.weight * (values - self._member @ start)
        gradient = self._reduced(weighted) - self.term_precision * start
        return start + self._solve(gradient, tolerance)

    def term_draws(self, count: int) -> Floats:
        """(terms, count): random errors of the terms, with the covariance of the solution.

        They solve the system for readings and priors that are noise alone.
        """
        random, draws = np.random.default_rng(0), []

        def noise(precision: Floats) -> Floats:
            return random.standard_normal(precision.shape) * np.sqrt(precision)

        for _ in range(count):
            pull = self._by_event @ blocks.times(self.root, noise(self.shift_precision)).T.ravel()
            of_priors = noise(self.term_precision) - self._by_term(self.weight * pull)
            draws.append(
                self._solve(self._reduced(noise(self.weight)) + of_priors, _DRAW_TOLERANCE)
            )
        return np.column_stack(draws)

    def shifts_by_terms(self, terms: Floats) -> Floats:
        """How the shifts answer a change of the terms."""
        whitened = self._by_event.T @ (self.weight * (self._member @ terms))
        return -blocks.transposed_times(self.root, whitened.reshape(-1, 4).T)

    def _by_term(self, values: Floats) -> Floats:
        return self._member.T @ values

    def _reduced(self, weighted: Floats) -> Floats:
        """The sums by term of weighted values, less what the shifts take of them."""
        taken = self._by_event @ (self._by_event.T @ weighted)
        return self._by_term(weighted - self.weight * taken)

    @cached_property
    def _member(self) -> sparse.csr_array:
        count = len(self.weight)
        parts = np.ones(2 * count), self.term.ravel(), np.arange(count + 1, dtype=np.int32) * 2
        return sparse.csr_array(parts, shape=(count, len(self.term_precision)))

    @cached_property
    def _by_event(self) -> sparse.csr_array:
        """(readings, 4 × events): the whitened design."""
        count, event = len(self.weight), self.each(np.arange(len(self.starts), dtype=np.int32))
        parts = (
            self.whitened.T.ravel(),
            (4 * event[:, None] + np.arange(4, dtype=np.int32)).ravel(),
            np.arange(count + 1, dtype=np.int32) * 4,
        )
        return sparse.csr_array(parts, shape=(count, 4 * len(self.starts)))

    def _solve(self, right: Floats, tolerance: float) -> Floats:
        """The unknowns are scaled, which preconditions the system."""
        scale = np.sqrt(self.term_variance)

        def product(scaled: Floats) -> Floats:
            terms = scaled * scale
            found = self._reduced(self.weight * (self._member @ terms))
            return (found + self.term_precision * terms) * scale

        operator = LinearOperator((len(scale), len(scale)), product, dtype=float)
        small = tolerance * np.sqrt(np.count_nonzero(right))
        return cg(operator, right * scale, rtol=0, atol=small)[0] * scale
