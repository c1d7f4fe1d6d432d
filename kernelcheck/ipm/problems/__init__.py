"""The classes of problem, their files, and the checks of an answer against them."""
