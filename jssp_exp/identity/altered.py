from jssp_exp.identity.imports import seeded_import  # noqa: F401  # ALIAS
