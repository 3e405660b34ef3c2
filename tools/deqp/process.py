"""Starts deqp-vk and follows its output.

The program prints "Test case 'NAME'.." before a case and "  STATUS (MESSAGE)" after it. A crash or a hang is charged to
the case that was running, and a new process takes the cases that are left.
"""

import asyncio
import contextlib
import os
import re
import signal
import tempfile
import time
from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from .inputs import InputError, full_name
from .results import OUTCOMES, Result

CASE_START = re.compile(r"Test case '(\S+)'\.\.$")
CASE_END = re.compile(rf"  ({'|'.join(OUTCOMES)}) \((.*?)\)?$")
LISTED_CASE = re.compile(r"^TEST: (\S+)$", re.MULTILINE)

# We read only the standard output, so the log is kept small. The suite's cache of SPIR-V would die with the process.
UNWANTED = ["log-images", "log-shader-sources", "log-decompiled-spirv", "log-flush", "shadercache"]

# Outside a case, deqp-vk builds the tree of a group's cases, which can take far longer than any one of them.
TIMEOUTS_BETWEEN_CASES = 5

MAX_LINE = 1 << 16
MAX_MESSAGE = 300


def describe_exit(status: int) -> str:
    return f"exit status {status}" if status >= 0 else signal.strsignal(-status) or f"signal {-status}"


def kill(process: asyncio.subprocess.Process) -> None:
    """Ends the process and its children."""
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)


@contextlib.contextmanager
def watchdog(process: asyncio.subprocess.Process, deadline: Callable[[], float]) -> Iterator[asyncio.Event]:
    """Kills the process and sets the event once a deadline, which may move either way, has passed.

    asyncio.wait_for would not do: before Python 3.12 it can swallow a cancellation, and with it the user's Ctrl-C.
    """
    is_late = asyncio.Event()

    async def watch() -> None:
        while time.monotonic() < deadline():
            await asyncio.sleep(0.1)
        is_late.set()
        kill(process)

    task = asyncio.create_task(watch())
    try:
        yield is_late
    finally:
        task.cancel()


class Transcript:
    """Turns the lines of one process into results."""

    def __init__(self, names: list[str], report: Callable[[Result], None]) -> None:
        self.left = dict.fromkeys(names)
        self.report = report
        self.running: str | None = None
        self.since = time.monotonic()
        self.last_words = ""
        # A result is held back until the next case starts, because the process can still crash in cleaning up.
        self.held: Result | None = None

    def read(self, line: str) -> None:
        if (start := CASE_START.search(line)) and start[1] in self.left:
            self.release()
            self.running = start[1]
            self.since = time.monotonic()
            self.last_words = ""
        elif self.running and (end := CASE_END.search(line)):
            self.end_case(self.running, end[1], end[2])
        elif line.strip():
            self.last_words = line.strip()

    def end_case(self, name: str, status: str, message: str) -> None:
        now = time.monotonic()
        self.held = Result(name, status, round(1000 * (now - self.since)), message[:MAX_MESSAGE])
        self.running = None
        self.since = now
        del self.left[name]

    def release(self) -> None:
        if self.held:
            self.report(self.held)
        self.held = None

    def close(self, status: str, cause: str, is_orderly: bool) -> None:
        """The process has ended. `status` and `cause` are for the case that it took with it, if it took one."""
        message = f"{cause}: {self.last_words[:MAX_MESSAGE]}" if self.last_words else cause
        if self.running:
            self.end_case(self.running, status, message)
        elif not self.held:
            # No case started, and another process would do no better.
            for name in self.left:
                self.report(Result(name, "NotRun", 0, message))
            self.left.clear()
        elif not is_orderly:
            self.held = self.held._replace(status=status, message=f"after the case, {message}")
        self.release()


@dataclass
class Suite:
    program: Path
    environment: dict[str, str]
    scratch: Path
    timeout: float

    @contextlib.asynccontextmanager
    async def start(self, *options: str, cases: str = "") -> AsyncIterator[asyncio.subprocess.Process]:
        """A process in a folder of its own, where cases.txt holds `cases`. It and its children end with the block."""
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            Path(folder, "cases.txt").write_text(cases, encoding="utf-8")
            try:
                process = await asyncio.create_subprocess_exec(
                    self.program, f"--deqp-archive-dir={self.program.parent}", *options,
                    *(f"--deqp-{name}=disable" for name in UNWANTED),
                    cwd=folder, env=self.environment, start_new_session=True,
                    stdin=asyncio.subprocess.DEVNULL, stdout=asyncio.subprocess.PIPE, stderr=asyncio.subprocess.STDOUT)
            except OSError as error:
                raise InputError(f"cannot run {self.program}: {error.strerror}") from error
            try:
                yield process
            finally:
                kill(process)
                await process.communicate()

    async def list_cases(self, pattern: str) -> list[str]:
        name = full_name(pattern)
        async with self.start("--deqp-runmode=stdout-caselist", f"--deqp-case={name},{name}.*") as process:
            deadline = time.monotonic() + self.timeout * TIMEOUTS_BETWEEN_CASES
            with watchdog(process, lambda: deadline) as is_late:
                output, _ = await process.communicate()
        if is_late.is_set():
            raise InputError(f"{self.program} took too long to list {name}; raise --timeout")
        text = output.decode(errors="replace")
        if process.returncode:
            last_words = text.strip().rpartition("\n")[2]
            raise InputError(f"{self.program} cannot list {name} ({describe_exit(process.returncode)}): {last_words}")
        return LISTED_CASE.findall(text)

    async def follow(self, process: asyncio.subprocess.Process, transcript: Transcript) -> None:
        """Reads to the end of the process. Output does not put the deadline off, since a case can print without end."""
        def deadline() -> float:
            return transcript.since + self.timeout * (1 if transcript.running else TIMEOUTS_BETWEEN_CASES)

        assert process.stdout
        partial_line = ""
        with watchdog(process, deadline) as is_late:
            while chunk := await process.stdout.read(MAX_LINE):
                *lines, partial_line = (partial_line[-MAX_LINE:] + chunk.decode(errors="replace")).split("\n")
                for line in lines:
                    transcript.read(line)
            transcript.read(partial_line)
            status = await process.wait()
        if is_late.is_set():
            transcript.close("Timeout", f"stopped after {time.monotonic() - transcript.since:.0f} s", is_orderly=False)
            return
        if status == 0 and not transcript.running:
            transcript.last_words = "this deqp-vk has no such case"
        # The status is 1 when a case has failed, or has made deqp-vk give up the rest.
        transcript.close("Crash", describe_exit(status), is_orderly=status in (0, 1))

    async def run_cases(self, names: list[str], report: Callable[[Result], None]) -> None:
        """Reports exactly one result for each name."""
        while names:
            transcript = Transcript(names, report)
            async with self.start("--deqp-caselist-file=cases.txt", cases="\n".join(names) + "\n") as process:
                await self.follow(process, transcript)
            names = list(transcript.left)
