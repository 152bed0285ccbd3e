"""Our sweepers and launcher. Hydra imports them at every start, so their imports are deferred."""
