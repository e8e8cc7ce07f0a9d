"""The manual's commands for a backup and its restore, run while the service is at work."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from sqlalchemy import delete, select
from sqlalchemy.exc import DBAPIError

from store.approvals import Approvals
from store.database import Database
from store.schema import is_migrated
from store.tables import audit_trail, metadata
from tests.conftest import require
from tests.harness import Stack, postgres_program
from tests.service.requests import SMALL
from tests.service.test_approval import Design, new_people

PAGE = (Path(__file__).parents[2] / "docs/how-to/backup.md").read_text()


def restored_copy(stack, folder):
    """The URL of a database that was made from a backup, as the manual says."""
    section = PAGE.split("## PostgreSQL" if stack.postgres else "## SQLite")[1].split("\n## ")[0]
    if stack.postgres:
        url = stack.postgres.new_database()
        programs = f"{Path(postgres_program('pg_dump')).parent}{os.pathsep}{os.environ['PATH']}"
        names = {"LIVE_URL": stack.database_url, "EMPTY_URL": url, "PATH": programs}
    else:
        require(shutil.which("sqlite3"), "needs `apt install sqlite3`")
        url = f"sqlite:///{folder}/restored.db"
        names = {"LIVE_FILE": stack.folder / "test.db", "NEW_FILE": folder / "restored.db"}
    backup, restore = re.findall(r"```sh\n(.*?)```", section, re.DOTALL)
    for commands in (backup, restore):
        subprocess.run(["sh", "-ec", commands], cwd=folder, env=os.environ | names, check=True)
    return url


def approved_design(stack):
    design = Design(stack, new_people(stack))
    design.job()
    design.sign("checker", "checked")
    design.sign("approver", "approved").raise_for_status()
    return design


def test_a_restored_database_has_everything_and_its_trail_still_only_grows(keyed, tmp_path):
    design = approved_design(keyed)
    restored = Database(restored_copy(keyed, tmp_path))

    def contents(database):
        # Workers go on with their heartbeats and their accounts.
        settled = metadata.tables.keys() - {"workers", "shares", "background_credit", "deliveries"}
        with database.reading() as connection:
            return {
                name: set(connection.execute(select(metadata.tables[name]))) for name in settled
            }

    assert is_migrated(restored)
    assert contents(restored) == contents(keyed.database)
    report = Approvals(restored, "west", design.well.rpartition("/")[2], 1).frozen_pieces("report")
    assert b"".join(report) == design.call("GET", f"{design.revision}/report").content
    with pytest.raises(DBAPIError, match="can only grow"):
        restored.execute_each([delete(audit_trail)])
    restored.close()


@pytest.mark.long
def test_a_service_starts_on_a_restored_database_and_finishes_its_jobs(keyed, tmp_path):
    design = approved_design(keyed)
    report = design.call("GET", f"{design.revision}/report").text
    unfinished = design.job(method="monte_carlo", samples=2 * 10**7)
    design.stack = Stack(tmp_path, keyed.postgres, workers=1)
    design.stack.settings["database_url"] = restored_copy(keyed, tmp_path)
    with design.stack as restored:
        restored.client.headers.update(design.people["author"])
        assert design.call("GET", f"{design.revision}/report").text == report
        for job_id in (unfinished, restored.submit(SMALL)):
            assert restored.finished(job_id)["state"] == "succeeded"
