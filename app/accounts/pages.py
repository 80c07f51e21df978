"""Signing in and out, and creating the first administrator."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from sqlalchemy.orm import Session

from app.accounts import service
from app.accounts.models import User
from app.errors import InputError
from app.web import cookies
from app.web.dependencies import Db
from app.web.rendering import redirect, redirect_back, render

router = APIRouter()
Field = Annotated[str, Form()]


@router.get("/sign-in")
def sign_in_page(request: Request, db: Db, next: str = "") -> Response:
    return render(request, "accounts/sign_in.html", next=next, ready=service.has_administrator(db))


@router.post("/sign-in")
def sign_in(request: Request, db: Db, email: Field = "", password: Field = "", next: Field = "") -> Response:
    try:
        user = service.authenticate(db, email=email, password=password)
    except InputError as error:
        return render(request, "accounts/sign_in.html", error=error, email=email, next=next, ready=True)
    return _enter(request, db, user, next)


@router.post("/sign-out")
def sign_out(request: Request, db: Db) -> Response:
    service.sign_out(db, request.cookies.get(cookies.SESSION, ""))
    return redirect(request, "/")


@router.get("/setup/{secret}")
def setup_page(request: Request, db: Db, secret: str) -> Response:
    service.check_setup_link(db, secret)
    return render(request, "accounts/setup.html")


@router.post("/setup/{secret}")
def setup(request: Request, db: Db, secret: str, name: Field = "", email: Field = "", password: Field = "") -> Response:
    try:
        user = service.create_first_administrator(db, secret, email=email, name=name, password=password)
    except InputError as error:
        db.rollback()
        return render(request, "accounts/setup.html", error=error, name=name, email=email)
    return _enter(request, db, user, "")


def _enter(request: Request, db: Session, user: User, target: str) -> Response:
    response = redirect_back(request, target)
    cookies.set_session(request, response, service.sign_in(db, user))
    return response
