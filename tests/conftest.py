import gc
import os
import shutil
from contextlib import ExitStack

import pytest
from hypothesis import Phase, settings

from store.database import Database
from store.schema import migrate
from tests.harness import Postgres, Stack, postgres_program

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
    "test_costs",
    "test_outages",
    "test_isolation",
    "test_manual",
    "test_bad_input",
    "test_seats",
)


def group_of(item):
    """Its file, unless it uses a shared service: only one process should start those."""
    if item.path.parent.name == "workbench":
        return "test_workbench"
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
    with ExitStack() as closing:
        yield closing.push(Stack(tmp_path, postgres, workers=1))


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


@pytest.fixture
def database(back_end, tmp_path):
    opened = Database(back_end.new_database() if back_end else f"sqlite:///{tmp_path}/store.db")
    migrate(opened)
    yield opened
    opened.close()
