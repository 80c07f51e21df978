"""The manual's pages. They hold nothing of an installation, so anyone may read them."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse

from app.core.i18n import language
from app.subjects.admin.manual import service
from app.web.rendering import address, render

router = APIRouter()


@router.get("/manual")
def contents(request: Request) -> Response:
    return manual_page(request, service.CONTENTS)


@router.get("/manual/{place:path}")
def manual_page(request: Request, place: str) -> Response:
    if place.endswith(".png") and place in service.files():
        return FileResponse(service.files()[place], media_type="image/png")
    root = address(request, "/manual")
    return render(
        request,
        "manual/page.html",
        page=service.page(place, language(), root),
        contents=service.page(service.CONTENTS, language(), root),
        name=place,
        is_contents=place == service.CONTENTS,
    )
