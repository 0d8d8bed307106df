"""A pytest plugin that runs a PostgreSQL server of its own, on the loopback address."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile

import pytest


def pytest_configure(config: pytest.Config) -> None:
    folder = tempfile.mkdtemp(prefix="corpus-postgres-")
    programs = subprocess.check_output(["pg_config", "--bindir"], text=True).strip()
    # The server refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else getpass.getuser()
    shutil.chown(folder, user)

    def run(program: str, *arguments: str) -> None:
        command = [f"{programs}/{program}", "--pgdata", folder, *arguments]
        subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-sync")
    run("pg_ctl", "start", "--log=log", "-o", f"-F -h 127.0.0.1 -p {port} -k {folder}")
    config.add_cleanup(lambda: shutil.rmtree(folder))
    config.add_cleanup(lambda: run("pg_ctl", "stop", "--mode=immediate"))
    os.environ.update(PGHOST="127.0.0.1", PGPORT=str(port), PGUSER="postgres")
