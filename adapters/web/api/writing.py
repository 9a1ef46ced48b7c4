"""An old name, until the app mounts `routes.ROUTERS`."""

from fastapi import APIRouter

from .routes import ROUTERS

router = APIRouter()
for _each in ROUTERS[1:]:
    router.routes.extend(_each.routes)
