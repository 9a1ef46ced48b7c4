"""Every router of the API, for the app to mount."""

from . import downloads, listings, uploads, verbs

ROUTERS = [module.router for module in (verbs, listings, uploads, downloads)]
