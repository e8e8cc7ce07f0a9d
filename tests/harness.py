"""Real servers on private loopback ports, for the tests and the benchmarks."""

import contextlib
import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import httpx
import psutil
import psycopg
import redis

from store.database import Database
from store.keys import Keys

WELLMARGIN = str(Path(sys.executable).with_name("wellmargin"))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(condition, seconds=60, pause=0.03):
    """The first true value of `condition`. The limit only ends a test that would hang."""
    deadline = time.monotonic() + seconds
    while True:
        with contextlib.suppress(
            httpx.TransportError, psycopg.OperationalError, redis.ConnectionError
        ):
            if value := condition():
                return value
        if time.monotonic() > deadline:
            raise TimeoutError(f"still not so after {seconds} s")
        time.sleep(pause)


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def postgres_program(name):
    installed = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    return str(installed[-1]) if installed else shutil.which(name)


def clean_environment(**settings):
    inherited = {
        k: v for k, v in os.environ.items() if not k.startswith(("WELLMARGIN_", "PYTHONDONT"))
    }
    return inherited | {f"WELLMARGIN_{k.upper()}": str(v) for k, v in settings.items() if v}


class Postgres:
    def __init__(self, durable=False):
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="wellmargin-pg-")), free_port()
        self.durable = durable
        # PostgreSQL refuses to run as root.
        self.account = {"user": "nobody"} if os.geteuid() == 0 else {}
        if self.account:
            shutil.chown(self.folder, "nobody")
        self._run(
            "initdb", "-U", "wellmargin", "-A", "trust", "-E", "UTF8", "--no-sync", "--no-locale"
        )
        self.start()

    def _run(self, program, *arguments):
        command = [postgres_program(program), "-D", str(self.folder / "data"), *arguments]
        subprocess.run(
            command, check=True, stdout=subprocess.DEVNULL, cwd=self.folder, **self.account
        )

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k '' -c fsync={'on' if self.durable else 'off'}"
        self._run("pg_ctl", "start", "-w", "-l", str(self.folder / "log"), "-o", options)

    def stop(self):
        """Without a checkpoint, as in a crash."""
        self._run("pg_ctl", "stop", "-w", "-m", "immediate")

    def processes(self):
        """The postmaster first."""
        leader = psutil.Process(int((self.folder / "data/postmaster.pid").read_text().split()[0]))
        return [leader, *leader.children()]

    def execute(self, statement):
        address = f"postgresql://wellmargin@127.0.0.1:{self.port}/postgres"
        with psycopg.connect(address, autocommit=True) as connection:
            connection.execute(statement)

    def require_password(self, role, password):
        """Makes a role that cannot connect without it."""
        self.execute(f"CREATE ROLE {role} SUPERUSER LOGIN PASSWORD '{password}'")
        rules = self.folder / "data/pg_hba.conf"
        rules.write_text(f"host all {role} 127.0.0.1/32 scram-sha-256\n{rules.read_text()}")
        self.execute("SELECT pg_reload_conf()")

    def new_database(self):
        name = f"test_{secrets.token_hex(4)}"
        self.execute(f"CREATE DATABASE {name}")
        return f"postgresql://wellmargin@127.0.0.1:{self.port}/{name}"

    def close(self):
        with contextlib.suppress(subprocess.CalledProcessError):
            self.stop()
        shutil.rmtree(self.folder)


class PgBouncer:
    """With the settings that it comes with, but for its addresses and its mode of pooling."""

    def __init__(self, postgres, mode):
        self.postgres, self.port = postgres, free_port()
        users, settings = (
            postgres.folder / f"pgbouncer-{self.port}.{end}" for end in ("txt", "ini")
        )
        users.write_text('"wellmargin" ""\n')
        settings.write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =\n"
            f"auth_type = trust\nauth_file = {users}\npool_mode = {mode}\n"
        )
        self.process = subprocess.Popen(
            ["pgbouncer", settings], stderr=subprocess.DEVNULL, **postgres.account
        )
        address = f"postgresql://wellmargin@127.0.0.1:{self.port}/postgres"
        eventually(lambda: psycopg.connect(address).close() is None)

    def new_database(self):
        return self.postgres.new_database().replace(f":{self.postgres.port}/", f":{self.port}/")

    def close(self):
        self.process.kill()
        self.process.wait()


class Redis:
    def __init__(self, *options):
        self.port, self.options = free_port(), options
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis("127.0.0.1", self.port, socket_timeout=5, retry=None)
        self.start()

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(
            [*command, *self.options], stdout=subprocess.DEVNULL, cwd=tempfile.gettempdir()
        )
        eventually(self.client.ping)

    def close(self):
        self.process.kill()
        self.process.wait()


def _named(process, name):
    """Those of its descendants."""
    found = []
    for each in psutil.Process(process.pid).children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if each.name() == name and each.status() != psutil.STATUS_ZOMBIE:
                found.append(each)
    return found


@contextlib.contextmanager
def peak_memory(processes, pause=0.05):
    """By process id, the most bytes that each of `processes()` was seen to have held."""
    peaks, done = {}, threading.Event()

    def look():
        for process in processes():
            with contextlib.suppress(OSError, TypeError):
                status = Path(f"/proc/{process.pid}/status").read_text()
                peaks[process.pid] = int(re.search(r"VmHWM:\s+(\d+)", status)[1]) * 1024

    def keep_looking():
        while not done.wait(pause):
            look()

    looking = threading.Thread(target=keep_looking)
    looking.start()
    try:
        yield peaks
    finally:
        done.set()
        looking.join()
        look()


class Stack:
    """A service and its workers as separate processes: embedded, or with `postgres` on Celery."""

    def __init__(self, folder, postgres=None, program=WELLMARGIN, **settings):
        self.folder, self.postgres, self.program, self.port = (
            Path(folder),
            postgres,
            program,
            free_port(),
        )
        self.redis = Redis() if postgres else None
        self.database_url = postgres.new_database() if postgres else f"sqlite:///{folder}/test.db"
        self.settings = {
            "database_url": self.database_url,
            "broker_url": self.redis and self.redis.url,
        }
        self.settings |= {"workers": 2, **settings}
        self.url = f"http://127.0.0.1:{self.port}"
        self.client = httpx.Client(base_url=self.url, timeout=60, trust_env=False)
        self.database = Database(self.database_url)
        self.started, self.api, self.celery = [], None, None
        # Variables other than our own settings.
        self.environment = {"TMPDIR": str(self.folder)}
        # By resource, a limit that its processes cannot raise.
        self.limits = {}

    def __enter__(self):
        try:
            if self.postgres:
                self.start_worker()
            self.start_api()
        except BaseException:
            self.__exit__()
            raise
        return self

    def spawn(self, *arguments):
        environment = clean_environment(**self.settings) | self.environment
        with (self.folder / "log").open("ab") as log:
            process = subprocess.Popen(
                [self.program, *arguments],
                env=environment,
                cwd=self.folder,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.started.append(process)
        for resource, most in self.limits.items():
            psutil.Process(process.pid).rlimit(resource, (most, most))
        return process

    def start_api(self, *arguments):
        self.api = self.spawn(*(arguments or ("serve", "--port", str(self.port))))

        def answers():
            assert self.api.poll() is None, self.log()
            return self.client.get("/health/ready").is_success

        eventually(answers)

    def start_worker(self):
        self.celery = self.spawn("worker")

    def command(self, *arguments, **options):
        environment = clean_environment(**self.settings)
        return subprocess.run(
            [self.program, *arguments], env=environment, capture_output=True, text=True, **options
        )

    def log(self):
        return (self.folder / "log").read_text()

    def worker_processes(self):
        if self.celery:
            return psutil.Process(self.celery.pid).children()
        return _named(self.api, "wm-worker")

    def processes_named(self, name):
        return _named(self.api, name)

    def calculators(self):
        return _named(self.api, "wm-calculator")

    def new_key(self, team, name="", role="admin"):
        """The header by which that team calls."""
        return bearer(Keys(self.database).create(team, name, role)[1])

    def health(self):
        return self.client.get("/health/ready").json()

    def metric(self, name):
        """The value of one series, or None."""
        lines = self.client.get("/metrics").text.splitlines()
        return next(
            (float(each.split()[-1]) for each in lines if each.startswith(f"{name} ")), None
        )

    def submit(self, request, **headers):
        response = self.client.post("/v1/jobs", json=request, headers=headers)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id):
        return self.client.get(f"/v1/jobs/{job_id}").json()

    def finished(self, job_id, seconds=120):
        def ended():
            job = self.client.get(f"/v1/jobs/{job_id}", headers={"Prefer": "wait=5"}).json()
            return job.get("finished_at") and job

        return eventually(ended, seconds)

    def result(self, job_id):
        job = self.finished(job_id)
        assert job["state"] == "succeeded", job
        return self.client.get(f"/v1/jobs/{job_id}/result").json()

    def __exit__(self, *_):
        for process in self.started:
            # Each was started as the leader of its own process group.
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        if self.redis:
            self.redis.close()
        self.client.close()
        self.database.close()
