import gc
import os
import shutil
import socket
from contextlib import ExitStack, closing

import httpx
import pytest
from hypothesis import Phase, settings

from store.database import Database
from store.schema import migrate
from tests.harness import Postgres, Stack, postgres_program
from tests.provider import Provider

# Most examples are seeds of whole wells, which take minutes to shrink and are no simpler for it.
settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],
)
settings.load_profile("seeded")

FRONT_END = "https://front.example"
# Under `--dist loadgroup` each group runs in one process. These take longest, so they start first.
LONG_GROUPS = (
    "shared",
    "test_faults",
    "test_workbench",
    "keyed",
    "test_costs",
    "test_limits",
    "test_outages",
    "test_isolation",
    "test_manual",
    "test_bad_input",
    "test_seats",
)

# Each has a twin, on the other back end or by keyboard, that runs for every change.
LONG_TWINS = (
    "test_a_small_job_does_not_wait_for_each_of_another_teams_large_ones[embedded]",
    "test_every_route_refuses_no_key_and_hides_another_teams_things[embedded]",
    "test_without_keys_only_this_site_and_listed_origins_may_write[celery]",
    "test_a_job_survives_a_killed_api[celery]",
    "test_a_graceful_stop_finishes_the_chunks_in_hand[embedded]",
    "test_a_new_well_of_three_strings_takes_30_clicks_and_25_cells[mouse]",
    "test_a_failing_string_is_in_view_and_two_menu_choices_mend_it[mouse]",
)


def group_of(item):
    """Its file, unless it uses a shared service: only one process should start those."""
    if item.path.parent.name == "workbench":
        return "test_workbench"
    if "keyed" in item.fixturenames:
        return "keyed"
    is_alone = {"stack", "embedded", "on_celery"}.isdisjoint(item.fixturenames)
    return item.path.stem if is_alone else "shared"


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    def rank(item):
        if groups[item] in LONG_GROUPS:
            return LONG_GROUPS.index(groups[item])
        return len(LONG_GROUPS) + (item.path.parent.name != "service")

    groups = {item: group_of(item) for item in items}
    for item, group in groups.items():
        item.add_marker(pytest.mark.xdist_group(name=group))
        if item.name in LONG_TWINS:
            item.add_marker(pytest.mark.long)
    yield
    if hasattr(config, "workerinput"):
        items.sort(key=rank)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is loaded here lives as long as the process, so collections need not walk it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def require(found, advice):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)


@pytest.fixture(scope="session")
def postgres():
    require(
        postgres_program("initdb") and shutil.which("redis-server"),
        "needs PostgreSQL and Redis: `apt install postgresql redis-server`, "
        "or `brew install postgresql redis`",
    )
    server = Postgres()
    yield server
    server.close()


@pytest.fixture(scope="session")
def chromium():
    path = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    require(path, "needs Chromium on the PATH: `apt install chromium`")
    return path


@pytest.fixture(scope="session")
def promtool():
    path = shutil.which("promtool")
    require(
        path, "needs promtool on the PATH: `apt install prometheus`, or `brew install prometheus`"
    )
    return path


@pytest.fixture
def unstarted(postgres, tmp_path):
    """A Celery stack of one worker, whose processes the test starts."""
    with ExitStack() as started:
        yield started.push(Stack(tmp_path, postgres, workers=1))


@pytest.fixture(scope="session", params=["embedded", "celery"])
def back_end(request):
    """What `Stack` takes as its `postgres`."""
    return request.getfixturevalue("postgres") if request.param == "celery" else None


@pytest.fixture(scope="session")
def stack(back_end, request):
    """A service that tests share, so they must leave it running and without keys."""
    return request.getfixturevalue("on_celery" if back_end else "embedded")


@pytest.fixture(scope="session")
def on_celery(postgres, tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("celery"), postgres, cors_origins=FRONT_END) as running:
        yield running


@pytest.fixture(scope="session")
def embedded(tmp_path_factory):
    """For what does not depend on the back end."""
    with Stack(tmp_path_factory.mktemp("embedded"), cors_origins=FRONT_END) as running:
        yield running


@pytest.fixture(scope="session")
def keyed_services(tmp_path_factory):
    """Starts at most one service with keys and sign-in for each back end."""
    services = {}

    def of(back_end):
        if back_end not in services:
            folder, deaf = tmp_path_factory.mktemp("keyed"), started.enter_context(socket.socket())
            # A port of our own that nothing listens on.
            deaf.bind(("127.0.0.1", 0))
            host = f"127.0.0.1:{deaf.getsockname()[1]}"
            stack = Stack(folder, back_end, max_queued_jobs=2, workers=1, webhook_hosts=host)
            stack.provider = started.enter_context(closing(Provider(folder, stack.url)))
            stack.settings |= stack.provider.settings
            services[back_end] = started.enter_context(stack)
            stack.webhook_url, stack.south = f"http://{host}/", stack.new_key("south")
            stack.client.headers.update(stack.new_key("north"))
            stack.keyless = started.enter_context(
                httpx.Client(base_url=stack.url, timeout=60, trust_env=False)
            )
        return services[back_end]

    with ExitStack() as started:
        yield of


@pytest.fixture
def keyed(back_end, keyed_services):
    """A shared service with keys and sign-in. Its `client` calls as the team `north`."""
    return keyed_services(back_end)


@pytest.fixture
def database(back_end, tmp_path):
    opened = Database(back_end.new_database() if back_end else f"sqlite:///{tmp_path}/store.db")
    migrate(opened)
    yield opened
    opened.close()
