"""A throw-away Neo4j Community server on loopback, for tests and benchmarks.

    python tools/neo4j_server.py      # prints how to connect; Ctrl-C stops it and deletes its data

It needs Java 17 and Maven. Neo4j is under the GPL, so it is fetched from Maven Central into
`.neo4j/` and run as a separate process, never shipped.
"""

from __future__ import annotations

import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

VERSION = "5.26.30"
JARS = Path(__file__).resolve().parent.parent / ".neo4j" / f"lib-{VERSION}"
POM = f"""<project><modelVersion>4.0.0</modelVersion>
<groupId>mdcs</groupId><artifactId>test-server</artifactId><version>1</version>
<dependencies><dependency>
<groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>{VERSION}</version>
</dependency></dependencies></project>"""
SETTINGS = """server.default_listen_address=127.0.0.1
server.bolt.enabled=true
server.bolt.listen_address=127.0.0.1:{port}
server.bolt.advertised_address=127.0.0.1:{port}
server.bolt.telemetry.enabled=false
server.http.enabled=false
server.https.enabled=false
server.memory.pagecache.size=512m
db.tx_log.preallocate=false
dbms.usage_report.enabled=false
dbms.security.auth_max_failed_attempts=0
"""
OPENED = [
    f"--add-opens=java.base/{name}=ALL-UNNAMED" for name in ("java.nio", "java.io", "sun.nio.ch")
]
# A test runs most code once, so optimising and verifying it costs more than it saves.
QUICK_TO_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xms512m", "-Xmx1g"]
QUICK_TO_START += ["-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote"]
START_SECONDS = 180


def missing_tool() -> str | None:
    needed = ["java"] if JARS.exists() else ["java", "mvn"]
    return next((tool for tool in needed if not shutil.which(tool)), None)


class Server:
    def __init__(self, for_tests: bool = False) -> None:
        """`for_tests` gives a JVM that starts sooner, but is too slow for measurements."""
        _fetch()
        options = QUICK_TO_START if for_tests else ["-Xmx2g"]
        self._java = [shutil.which("java") or "java", *options, *OPENED, "-cp", str(JARS / "*")]
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.uri = f"bolt://127.0.0.1:{self.port}"
        self.password = secrets.token_hex(12)
        self.home = Path(tempfile.mkdtemp(prefix="neo4j-"))
        self._process: subprocess.Popen[bytes] | None = None
        (self.home / "conf").mkdir()
        (self.home / "conf" / "neo4j.conf").write_text(SETTINGS.format(port=self.port))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.kill()
        shutil.rmtree(self.home)

    def admin(self, *arguments: str, cwd: Path | None = None) -> None:
        """Run neo4j-admin."""
        done = subprocess.run(
            [*self._java, "org.neo4j.cli.AdminTool", *arguments],
            env={"NEO4J_HOME": str(self.home), "NEO4J_CONF": str(self.home / "conf")},
            cwd=cwd or self.home,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(f"neo4j-admin failed:\n{done.stdout}{done.stderr}")

    def start(self) -> None:
        if not (self.home / "data" / "dbms" / "auth.ini").exists():
            self.admin("dbms", "set-initial-password", self.password)
        log = self.home / "console.log"
        places = [f"--home-dir={self.home}", f"--config-dir={self.home / 'conf'}"]
        with log.open("wb") as stream:
            self._process = subprocess.Popen(
                [*self._java, "org.neo4j.server.CommunityEntryPoint", *places, "--console-mode"],
                stdout=stream,
                stderr=stream,
            )
        deadline = time.monotonic() + START_SECONDS
        while "Started." not in log.read_text():
            if self._process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"Neo4j did not start:\n{log.read_text()}")
            time.sleep(0.1)

    def kill(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()


def _fetch() -> None:
    if JARS.exists():
        return
    JARS.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=JARS.parent) as folder:
        Path(folder, "pom.xml").write_text(POM)
        goal = ["dependency:copy-dependencies", "-DoutputDirectory=lib"]
        subprocess.run(["mvn", "--quiet", "--batch-mode", *goal], cwd=folder, check=True)
        with suppress(OSError):  # another process was first
            Path(folder, "lib").rename(JARS)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt), Server() as server:
        server.start()
        secret = server.home / "password"
        secret.write_text(server.password)
        print(f"export NEO4J_URI={server.uri} NEO4J_PASSWORD=$(cat {secret})", flush=True)
        while True:
            time.sleep(60)
