import pytest
import sympy as sp

from kernelcheck.reading import as_kernel, as_spec, read_kernel, read_spec
from kernelcheck.support.errors import InputError

t, q = sp.symbols("t q")


@pytest.mark.parametrize("where", ["q = 2", ["q > 1", sp.Eq(q, 2)]])
def test_every_form_of_a_kernel_takes_every_form_of_a_range(where, tmp_path):
    kernel, text = read_kernel("power-barrier"), "(t^2-1)/2 + (t^(1-q)-1)/(q-1)"
    (tmp_path / "k.toml").write_text(f'psi = "{text}"')
    for form in ("power-barrier", text, tmp_path / "k.toml", kernel, kernel.psi, read_spec("power-barrier")):
        assert as_kernel(form, where).psi == as_spec(form, where).kernel.psi == t**2 / 2 + 1 / t - sp.S(3) / 2


def test_an_error_names_the_argument():
    with pytest.raises(InputError, match=r"kernels\[1\] must be a catalogue name.*not int"):
        as_spec(3, name="kernels[1]")
