from jssp_exp.identity.dependencies import Dependencies, Variable  # ALIAS

Place = Variable


class Reach(Dependencies):
    kernels = property(lambda self: self.numba_functions)
    spelled = property(lambda self: self.serialized)
