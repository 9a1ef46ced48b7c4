"""The routers of every page that needs a token."""

from . import audit, index, operate, overview, record, why

ROUTERS = [module.router for module in (overview, index, why, audit, record, operate)]
