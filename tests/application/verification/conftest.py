from support.upkeep_fixtures import cache_folder, path, published_folder  # noqa: F401
