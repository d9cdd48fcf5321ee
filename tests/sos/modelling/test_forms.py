from functools import reduce

import pytest
import sympy as sp

from covering.sos.modelling import forms
from covering.sos.modelling.reading import Reader

x, y = sp.symbols("x y")


@pytest.mark.parametrize("base", [x + y + 1, x**2 + x - 1, 0.3 * x * y - y / 7, sp.S(2), sp.S(0)])
@pytest.mark.parametrize("count", [3, 4, 9])
def test_a_power_has_the_terms_of_the_repeated_product_in_their_order(base, count):
    form = Reader([x, y]).form(base)
    repeated = reduce(forms.product, [form] * count)
    assert list(forms.power(form, count).items()) == list(repeated.items())
