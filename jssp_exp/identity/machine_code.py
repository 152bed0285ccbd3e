from jssp_exp.identity.numba_functions import _version_of, recompile_outdated  # ALIAS

renew_kernels = recompile_outdated


def version_of_files(reaches: list) -> str:
    return _version_of(name for reach in reaches for name in reach.modules)
