"""Hand a model to the Newton or the SPG solver, and bring their point back."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Exponent, Monomial, exponent_of, monomials
from covering.algebra.polynomial import Polynomial, exact
from covering.arrays import Floats
from covering.budget import Budget
from covering.errors import InputError
from covering.solvers.packing import pack
from covering.sos.first_order import spg
from covering.sos.modelling import forms
from covering.sos.modelling.convex import UNCANCELLED, Ending
from covering.sos.modelling.forms import Form
from covering.sos.modelling.lowering import LoweredStatement
from covering.sos.modelling.statement import Unknown
from covering.sos.newton import solver as newton
from covering.sos.program import Factor, Multiplier, Program, Term
from covering.sos.pruning import Use, prune
from covering.status import Status


class Unsupported(InputError):
    """A program that these methods cannot take."""


def run_own_method(method: str, lowered: LoweredStatement, start: Floats, budget: Budget) -> Ending:
    """The solver's own word on its point, which is still to be tested."""
    translation = _Translation(lowered)
    program = translation.program()
    if program is None:
        return Ending(Status.INFEASIBLE, UNCANCELLED)
    numbers = (lowered.model.coefficients @ start)[translation.numbers]
    solver = newton if method == "newton" else spg
    solution = solver.solve(program, numbers if len(numbers) else np.zeros(1), budget)
    ending = Ending(solution.status, solution.message, infeasibility=solution.infeasibility)
    if not solution.feasible:
        return ending
    return replace(ending, point=translation.point(program, solution.unknowns, solution.grams))


class _Translation:
    """A model as a `Program`, where numbers enter polynomially and multipliers linearly.

    A polynomial that only ever multiplies something is a multiplier. Any other is *spelled* out:
    its coefficients become numbers. If it is a sum of squares, one more identity ties them to a
    multiplier.
    """

    def __init__(self, lowered: LoweredStatement) -> None:
        self.model = model = lowered.model
        if any(unknown.basis.mixing is not None for unknown in model.unknowns):
            raise Unsupported("the methods newton and spg take only bases of monomials")
        # Markers become further variables. An equation of matrices also has those of its columns.
        shapes = (
            identity.requirement.shape[:1] if identity.domain else identity.requirement.shape
            for identity in lowered.identities
        )
        self._first_marker = lowered.dimension
        self.dimension = lowered.dimension + max(map(sum, shapes), default=0)
        self._owners = [unknown for unknown in model.unknowns for _ in unknown.support]
        self.spelled = {u for u in model.unknowns if u.start is not None and u.is_number}
        self.spelled |= {self._owners[k] for ids, _ in model.objective for k in ids}
        for product in sorted(model.products(), key=lambda p: [u.first for u in p]):
            self.spelled.update([u for u in product if u not in self.spelled][:-1])
        self._cofactors = [self._split(form) for form in model.identities]
        while misfits := {u for parts in self._cofactors for u, q in parts.items() if u and not q}:
            self.spelled |= misfits
            self._cofactors = [self._split(form) for form in model.identities]
        self.numbers = [k for k, owner in enumerate(self._owners) if owner in self.spelled]
        self._place = {k: place for place, k in enumerate(self.numbers)}
        tied = [u for u in model.unknowns if u in self.spelled and not u.free and not u.is_number]
        self._cofactors += [{None: u.form, u: forms.constant(-1)} for u in tied]
        self.multipliers = [u for u in model.unknowns if u not in self.spelled or u in tied]

    def _split(self, form: Form) -> dict[Unknown | None, Form]:
        """The rest under None, and for each multiplier s the q of q·s, empty if there is none."""
        parts: dict[Unknown | None, Form] = defaultdict(dict)
        for (ids, monomial), value in heedful(form.items()):
            owners = [self._owners[k] for k in ids if self._owners[k] not in self.spelled]
            parts[owners[0] if owners else None][ids, monomial] = value
        return {u: part if u is None else _cofactor(part, u) for u, part in parts.items()}

    def _exponent(self, monomial: Monomial) -> Exponent:
        plain, rows = forms.unmarked(monomial)
        return exponent_of((*plain, *(self._first_marker + row for row in rows)), self.dimension)

    def _factor(self, form: Form) -> Factor:
        used = sorted({k for ids, _ in form for k in ids})
        terms = {
            (*self._exponent(m), *map(ids.count, used)): exact(v)
            for (ids, m), v in heedful(form.items(), len(used))
        }
        polynomial = Polynomial(self.dimension + len(used), terms)
        return Factor(polynomial, tuple(self._place[k] for k in used))

    def program(self) -> Program | None:
        """None if pruning shows that there is no solution."""
        owners = [*self.multipliers, None]  # Terms without a multiplier have the basis (1,).
        index = {unknown: k for k, unknown in enumerate(owners)}
        identities = [
            {index[u]: self._factor(q) for u, q in parts.items()} for parts in self._cofactors
        ]
        uses = [[_use(k, factor) for k, factor in parts.items()] for parts in identities]
        bases = [tuple(map(self._exponent, u.basis.monomials)) for u in self.multipliers]
        free = [unknown.free for unknown in self.multipliers]
        *bases, constant = prune(uses, [*bases, monomials(self.dimension, 0)], [*free, False])
        if not constant:
            return None
        used = [k for k, basis in enumerate(bases) if basis]
        numbers = {index[None]: None} | {k: number for number, k in enumerate(used)}
        terms = [
            tuple(Term((factor,), numbers[k]) for k, factor in parts.items() if k in numbers)
            for parts in identities
        ]
        if not any(terms):
            raise Unsupported("the methods newton and spg need an identity")
        count = max(1, len(self.numbers))
        signed = [u.first for u in self.spelled if u.is_number and not u.free]
        objective = {
            tuple(self._place[k] for k in ids): exact(value)
            for (ids, _), value in self.model.objective.items()
        }
        return Program(
            self.dimension,
            tuple(f"u{k}" for k in range(count)),
            Polynomial.of(count, objective),
            tuple(Multiplier(str(k), bases[k], free[k]) for k in used),
            tuple(filter(None, terms)),
            tuple(sorted(self._place[k] for k in signed)),
        )

    def point(self, program: Program, numbers: Floats, grams: tuple[Floats, ...]) -> Floats:
        y = np.zeros(self.model.blocks.size)
        for unknown in self.spelled.difference(self.multipliers):
            first = self._place[unknown.first]
            y[self.model.places[unknown]] = numbers[first : first + unknown.size]
        for multiplier, gram in zip(program.multipliers, grams):
            unknown = self.multipliers[int(multiplier.name)]
            whole = list(map(self._exponent, unknown.basis.monomials))
            selection = np.eye(len(whole))[:, list(map(whole.index, multiplier.basis))]
            entries = selection @ gram if unknown.free else pack(selection @ gram @ selection.T)
            y[self.model.places[unknown]] = entries
        return y


def _cofactor(part: Form, unknown: Unknown) -> Form:
    """The q with part = q · unknown, or the empty form."""
    first = Counter(unknown.support[0])
    cofactor = {}
    for (ids, monomial), value in heedful(part.items()):
        if unknown.first in ids:
            if not first <= Counter(monomial):
                return {}
            quotient = tuple((Counter(monomial) - first).elements())
            cofactor[tuple(k for k in ids if k != unknown.first), quotient] = value
    is_product = len(cofactor) * len(unknown.form) == len(part)
    return cofactor if is_product and forms.product(cofactor, unknown.form) == part else {}


def _use(multiplier: int, factor: Factor) -> Use:
    known = {e: None if c.degree else c.constant_term for e, c in factor.in_x.items()}
    return Use(multiplier, known)
