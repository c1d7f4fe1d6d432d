import kernelcheck


def test_a_result_prints_as_its_command_does(run):
    kernel = kernelcheck.read_kernel("logarithmic")
    assert str(kernelcheck.check(kernel)) + "\n" == run("check", "logarithmic")[1]
    assert str(kernelcheck.growth(kernel)) + "\n" == run("growth", "logarithmic")[1]
    assert str(kernelcheck.solve("pairs-2")).startswith("optimal")
    assert str(kernel) == repr(kernel)
