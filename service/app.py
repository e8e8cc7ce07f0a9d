"""Puts the service together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial

from fastapi import Depends, FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

from service.access import Access
from service.checkers import Checkers
from service.context import Service, authenticate
from service.description import openapi_of
from service.observing import Observing
from service.problems import install_problems
from service.routes import (
    calculations,
    catalog,
    imports,
    jobs,
    operations,
    portfolios,
    views,
    web,
    wells,
)
from store.database import Database
from store.keys import Keys
from wellmargin.design.documents import CheckRequest, RatingsRequest
from wellmargin.version import __version__
from worker.broker import Broker
from worker.dispatcher import Dispatcher
from worker.pool import Pool
from worker.runner import build_models
from worker.settings import Settings


def create_app(settings: Settings) -> FastAPI:
    """The application. Its database must already be migrated."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        database = Database(settings.database_url)
        access = Access(settings, Keys(database))
        workers = Broker(settings) if settings.broker_url else Pool(settings)
        dispatcher = Dispatcher(settings, database, workers)
        checkers = Checkers(settings.check_processes)
        app.state.service = Service(settings, database, access, dispatcher, checkers)
        CheckRequest.model_rebuild()
        RatingsRequest.model_rebuild()
        build_models()
        try:
            yield
        finally:
            checkers.close()
            dispatcher.close()
            database.close()

    app = FastAPIOffline(
        title="wellmargin",
        version=__version__,
        summary="Casing and tubing design: working stress checks and probabilities of failure.",
        lifespan=lifespan,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    for module in (calculations, jobs, views, catalog, imports, wells, portfolios):
        app.include_router(module.router, dependencies=[Depends(authenticate)])
    app.include_router(operations.router)
    app.include_router(web.router)
    install_problems(app)
    app.add_middleware(Observing)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=["Location", "Retry-After", "Preference-Applied", "X-Request-ID"],
        )
    app.openapi = partial(openapi_of, app)  # type: ignore[method-assign]
    return app
