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
from stationtt.network import blocks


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

    def moments(self, values: Floats) -> Floats:
        return np.add.reduceat(self.design * (self.weight * values), self.starts, axis=1)

    def shifts(self, values: Floats) -> Floats:
        """Those that fit values from which the terms are taken."""
        return blocks.transposed_times(self.root, blocks.times(self.root, self.moments(values)))

    def fitted(self, shift: Floats) -> Floats:
        return np.einsum("in,in->n", self.design, self.each(shift))

    def terms(self, values: Floats, start: Floats) -> Floats:
        """The terms of the joint solution, improved from ``start``."""
        left = values - self._member @ start
        left -= self.fitted(self.shifts(left))
        gradient = self._by_term(self.weight * left) - self.term_precision * start
        return start + self._solve(gradient[:, None], 0.0003)[:, 0]

    def term_draws(self, count: int) -> Floats:
        """(terms, count): random errors of the terms, with the covariance of the solution.

        They solve the system for readings and priors that are noise alone.
        """
        random = np.random.default_rng(0)
        draws = []
        for _ in range(count):
            noise = random.standard_normal(len(self.weight)) * np.sqrt(self.weight)
            pull = np.add.reduceat(self.design * noise, self.starts, axis=1)
            pull += random.standard_normal(pull.shape) * np.sqrt(self.shift_precision)
            prior = random.standard_normal(len(self.term_precision)) * np.sqrt(self.term_precision)
            taken = self._coupling.T @ blocks.times(self.root, pull).T.ravel()
            draws.append(self._by_term(noise) + prior - taken)
        return self._solve(np.column_stack(draws), 0.001)

    def shifts_by_terms(self, terms: Floats) -> Floats:
        """How the shifts answer a change of the terms."""
        return -blocks.transposed_times(self.root, (self._coupling @ terms).reshape(-1, 4).T)

    def _by_term(self, values: Floats) -> Floats:
        return self._member.T @ values

    @cached_property
    def _member(self) -> sparse.csr_array:
        count = len(self.weight)
        parts = np.ones(2 * count), self.term.ravel(), np.arange(count + 1, dtype=np.int32) * 2
        return sparse.csr_array(parts, shape=(count, len(self.term_precision)))

    @cached_property
    def _coupling(self) -> sparse.csr_array:
        """(4 × events, terms): the normal equations' block between whitened shifts and terms."""
        count, event = len(self.weight), self.each(np.arange(len(self.starts), dtype=np.int32))
        parts = (
            (self.whitened * self.weight).T.ravel(),
            (4 * event[:, None] + np.arange(4, dtype=np.int32)).ravel(),
            np.arange(count + 1, dtype=np.int32) * 4,
        )
        return sparse.csc_array(parts, shape=(4 * len(self.starts), count)).tocsr() @ self._member

    @cached_property
    def _gram(self) -> sparse.csr_array:
        shape = (len(self.term_precision),) * 2
        across = sparse.coo_array((self.weight, tuple(self.term.T)), shape=shape).tocsr()
        diagonal = self._by_term(self.weight) + self.term_precision
        return across + across.T + sparse.diags_array(diagonal)

    def _solve(self, right: Floats, tolerance: float) -> Floats:
        """For each column. The unknowns are scaled, which preconditions the system."""
        scale = np.sqrt(self.term_variance)[:, None]

        def product(flat: Floats) -> Floats:
            terms = flat.reshape(right.shape) * scale
            found = self._gram @ terms - self._coupling.T @ (self._coupling @ terms)
            return (found * scale).ravel()

        operator = LinearOperator((right.size, right.size), product, dtype=float)
        solution, _ = cg(
            operator,
            (right * scale).ravel(),
            rtol=0,
            atol=tolerance * np.count_nonzero(right) ** 0.5,
        )
        return solution.reshape(right.shape) * scale
