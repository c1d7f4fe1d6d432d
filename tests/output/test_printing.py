import kernelcheck
from kernelcheck.output.printing import plain_text


def test_a_result_prints_as_its_command_does(run):
    kernel = kernelcheck.read_kernel("logarithmic")
    assert plain_text(kernelcheck.check(kernel)) + "\n" == run("check", "logarithmic")[1]
    assert plain_text(kernelcheck.growth(kernel)) + "\n" == run("growth", "logarithmic")[1]
    assert plain_text(kernelcheck.solve("pairs-2")).startswith("optimal")
    assert plain_text(kernel) == repr(kernel)
