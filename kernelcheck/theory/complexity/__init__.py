"""The parts of ``growth`` and ``bound``: envelopes of psi, the number, the formula and the orders."""
