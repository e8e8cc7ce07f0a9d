"""Puts the service together."""

import gc
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial

from fastapi import Depends, FastAPI, Request, Response
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline
from starlette.routing import Route

from service.access import Access
from service.admission import Admission, raise_file_limit
from service.calculators.pool import Calculators
from service.calculators.upkeep import UpkeepProcess
from service.context import Service, authenticate, json_response
from service.description import openapi_of
from service.forking import forked
from service.health import Vitals
from service.observing import Observing
from service.problems import install_problems
from service.routes import (
    approvals,
    calculations,
    catalog,
    history,
    imports,
    jobs,
    operations,
    people,
    portfolios,
    sign_in,
    standards,
    views,
    web,
    webhooks,
    wells,
)
from service.sign_in.people import Provider
from service.watching import Watcher
from store.database import Database
from store.jobs import Jobs
from store.keys import Keys
from wellmargin.version import __version__
from worker.broker import Broker
from worker.dispatcher import Dispatcher
from worker.pool import Pool
from worker.processes import spawned
from worker.settings import Settings


def _provider(settings: Settings) -> Provider | None:
    if settings.oidc_issuer is None:
        return None
    from service.sign_in.provider import OpenIdProvider

    return OpenIdProvider(settings)


def create_app(settings: Settings) -> FastAPI:
    """The application. Its database must already be migrated."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        # Each has connections of its own, so that no crowd of requests can delay a revocation,
        # stop upkeep or make the service seem to be down.
        database, of_keys, of_upkeep, of_health = (
            Database(settings.database_url, connections=count) for count in (15, 1, 6, 2)
        )
        admission, provider = Admission(raise_file_limit()), _provider(settings)
        access = Access(settings, Keys(of_keys), provider)
        calculators, upkeep = Calculators(settings, database), UpkeepProcess(settings)
        start = forked if settings.check_processes else spawned
        workers = Broker(settings) if settings.broker_url else Pool(settings, start)
        tend_runs = upkeep.tend if settings.check_processes else None
        dispatcher = Dispatcher(settings, of_upkeep, workers, tend_runs)
        watcher, vitals = Watcher(Jobs(database)), Vitals(of_health, dispatcher)
        app.state.service = Service(
            settings, database, access, dispatcher, calculators, watcher, vitals, admission
        )
        # What is loaded by now lives as long as the process, so collections need not walk it.
        gc.freeze()
        try:
            yield
        finally:
            for part in (calculators, access, upkeep, dispatcher, vitals):
                part.close()
            for opened in (database, of_keys, of_upkeep, of_health):
                opened.close()
            if provider:
                await provider.close()

    app = FastAPIOffline(
        title="wellmargin",
        version=__version__,
        summary="Casing and tubing design: working stress checks and probabilities of failure.",
        lifespan=lifespan,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )

    def description(_request: Request) -> Response:
        """In a thread: FastAPI's own route would hold up all callers while it is first made."""
        return json_response(app.openapi())

    app.router.routes.insert(0, Route("/openapi.json", description, include_in_schema=False))
    stored = wells, approvals, portfolios, history, webhooks, standards, people
    for module in (calculations, jobs, views, catalog, imports, *stored):
        app.include_router(module.router, dependencies=[Depends(authenticate)])
    app.include_router(sign_in.router)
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
