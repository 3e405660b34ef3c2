#!/usr/bin/env python3
"""Replays a TUFF_TRACE on simulated cores, and prints the speed-up over one core and what holds it back.

The driver divides its work by the number of threads, so record with as many as are to be simulated:

    TUFF_THREADS=16 TUFF_TRACE=trace.json PROGRAM...
    tools/replay_trace.py trace.json 16

The machine needs no more cores for that, since the replay goes by CPU time. It follows the queue's thread through the
steady submissions: the later half of those after the last compile. What that thread did alone stays on one core, and it
posts and joins each job where it did. The model knows nothing of the application's own time, of shared caches or of
memory bandwidth, so a real machine does worse.
"""

import argparse
import bisect
import json
import math
import sys
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

COMPILING = {"translate", "lower", "compile"}
KIND_OF_WORK = {"tile": "tiles", "chunk": "geometry", "dispatch's workgroups": "dispatches"}
SERIAL = "the queue's thread works alone"


@dataclass(frozen=True)
class Latencies:
    """In microseconds, as are all times here. These are assumptions about a server, not measurements."""

    notice: float = 1  # until a spinning thread sees that a job is posted or finished
    take: float = 0.1  # for one index of a job, during which no other thread gets one
    spin: float = 100  # as TUNE_SPIN_NANOSECONDS
    wake: float = 50  # until a sleeping thread runs


@dataclass(frozen=True)
class Span:
    kind: str
    process: int
    thread: int
    start: float
    end: float
    cpu_start: float
    cpu_time: float
    job: int
    number: int


@dataclass
class Job:
    kind: str
    tasks: list[float]  # in the order that they are handed out
    most_threads: int
    taken: int = 0
    next_take: float = 0
    end: float = 0
    threads: set[int] = field(default_factory=set)

    def has_task_for(self, thread: int) -> bool:
        return self.taken < len(self.tasks) and (thread in self.threads or len(self.threads) < self.most_threads)


def read_spans(path: Path) -> list[Span]:
    """A process that was killed may have left its last line unfinished."""
    with path.open(encoding="utf-8", errors="replace") as lines:
        events = (json.loads(line[:-2]) for line in lines if line.startswith('{"ph":"X"') and line.endswith("},\n")
                  and '"cat":"draw' not in line)
        spans = [Span(e["cat"], e["pid"], e["tid"], e["ts"], e["ts"] + e["dur"], e.get("tts", 0), e.get("tdur", 0),
                      e.get("args", {}).get("job", 0), e.get("args", {}).get("number", 0)) for e in events]
    return sorted(spans, key=lambda span: (span.start, -span.end))


class Trace:
    """The spans of the process that has the busiest queue."""

    def __init__(self, spans: list[Span]) -> None:
        busy: dict[tuple[int, int], float] = defaultdict(float)
        for span in spans:
            if span.kind == "submission":
                busy[span.process, span.thread] += span.end - span.start
        if not busy:
            raise ValueError("it has no submission")
        process, self.queue = max(busy, key=lambda queue: busy[queue])
        self.by_thread: dict[int, list[Span]] = defaultdict(list)
        self.tasks: dict[int, list[Span]] = defaultdict(list)
        self.compiled_until = 0.0
        for span in (span for span in spans if span.process == process):
            self.by_thread[span.thread].append(span)
            if span.kind == "task":
                self.tasks[span.job].append(span)
            if span.kind in COMPILING:
                self.compiled_until = max(self.compiled_until, span.end)

    def within(self, outer: Span) -> list[Span]:
        spans = self.by_thread[outer.thread]
        first, end = (bisect.bisect_left(spans, time, key=lambda span: span.start) for time in (outer.start, outer.end))
        return spans[first:end]

    def steady_submissions(self) -> list[Span]:
        after = [span for span in self.by_thread[self.queue]
                 if span.kind == "submission" and span.start >= self.compiled_until]
        if not after:
            raise ValueError("no submission comes after its last compile")
        return after[len(after) // 2:]

    def job(self, post: Span) -> Job:
        """A task of geometry is a thread's loop over the chunks, so there the chunks are what is handed out."""
        tasks = self.tasks[post.job]
        inner = [span for task in tasks for span in self.within(task) if span.kind in KIND_OF_WORK]
        kind = KIND_OF_WORK[inner[0].kind] if inner else "transfers"
        pieces = sorted(inner if kind == "geometry" else tasks, key=lambda span: span.number)
        return Job(kind, [span.cpu_time for span in pieces], post.number)


class Machine:
    """Core 0 runs the queue's thread. The others take tasks from the oldest job that has any."""

    def __init__(self, cores: int, latencies: Latencies) -> None:
        self.latencies = latencies
        self.free_at = [0.0] * cores
        self.needed_at = [0.0] * cores  # a worker spins for a while after this, and then sleeps
        self.open_jobs: list[Job] = []
        self.busy: list[tuple[float, float]] = []  # from when to when some core works
        self.phases: list[tuple[float, str]] = []  # until when the queue's thread is at what

    @property
    def now(self) -> float:
        return self.free_at[0]

    def run_task(self, core: int, job: Job) -> None:
        start = max(self.free_at[core], job.next_take)
        job.next_take = start + self.latencies.take
        self.needed_at[core] = self.free_at[core] = job.next_take + job.tasks[job.taken]
        job.end = max(job.end, self.free_at[core] + (self.latencies.notice if core else 0))
        job.taken += 1
        job.threads.add(core)
        self.busy.append((job.next_take, self.free_at[core]))

    def run_workers_until(self, time: float) -> None:
        """Lets the workers begin all tasks that they get to before this time."""
        while True:
            self.open_jobs = [job for job in self.open_jobs if job.taken < len(job.tasks)]
            ready = sorted((free, core) for core, free in enumerate(self.free_at) if core and free < time)
            choice = next(((core, job) for _, core in ready for job in self.open_jobs if job.has_task_for(core)), None)
            if not choice:
                return
            self.run_task(*choice)

    def work_alone(self, time: float) -> None:
        self.busy.append((self.now, self.now + time))
        self.free_at[0] += time
        self.phases.append((self.now, SERIAL))

    def post(self, job: Job) -> None:
        """Workers are woken only for a job that those awake are too few for."""
        self.run_workers_until(self.now)
        latest_first = sorted(range(1, len(self.free_at)), key=lambda core: -self.needed_at[core])
        wanted = sum(other.most_threads for other in self.open_jobs) + job.most_threads - 1
        for rank, core in enumerate(latest_first):
            if self.now - self.needed_at[core] <= self.latencies.spin:
                self.free_at[core] = max(self.free_at[core], self.now + self.latencies.notice)
            else:
                self.free_at[core] = self.now + self.latencies.wake if rank < wanted else math.inf
            if rank < wanted:
                self.needed_at[core] = self.free_at[core]
        self.open_jobs.append(job)

    def help(self, job: Job, joins: bool) -> None:
        while job.taken < len(job.tasks):
            self.run_workers_until(self.now)
            if job.has_task_for(0):
                self.run_task(0, job)
            elif job.taken < len(job.tasks):
                self.free_at[0] = min(self.free_at[core] for core in job.threads) + self.latencies.take
        if joins:
            self.free_at[0] = max(self.now, job.end)
        self.phases.append((self.now, f"the queue's thread waits for {job.kind}"))

    def work(self) -> float:
        return sum(end - start for start, end in self.busy)

    def idleness(self) -> dict[str, float]:
        """The time of all cores that goes unused, by what the queue's thread is at meanwhile."""
        ends = [end for end, _ in self.phases]
        starts = [0.0, *ends]
        idle: dict[str, float] = defaultdict(float)
        for start, (end, reason) in zip(starts, self.phases):
            idle[reason] += (end - start) * len(self.free_at)
        for start, end in self.busy:
            for i in range(bisect.bisect_right(ends, start), min(bisect.bisect_left(ends, end) + 1, len(ends))):
                idle[self.phases[i][1]] -= min(end, ends[i]) - max(start, starts[i])
        return idle


def replay(trace: Trace, cores: int, latencies: Latencies) -> Machine:
    machine = Machine(cores, latencies)
    for submission in trace.steady_submissions():
        jobs: dict[int, Job] = {}
        clock = submission.cpu_start
        for step in trace.within(submission):
            if step.kind not in ("post", "help", "join"):
                continue
            machine.work_alone(max(step.cpu_start - clock, 0))
            clock = step.cpu_start + step.cpu_time
            if step.kind == "post":
                jobs[step.job] = trace.job(step)
                machine.post(jobs[step.job])
            else:
                machine.help(jobs[step.job], joins=step.kind == "join")
        machine.work_alone(max(submission.cpu_start + submission.cpu_time - clock, 0))
    return machine


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("trace", type=Path)
    parser.add_argument("cores", type=int, nargs="+", help="how many to simulate, the queue's own included")
    parser.add_argument("--no-latencies", action="store_true", help="hand out work and wake threads in no time")
    options = parser.parse_args()
    if min(options.cores) < 1:
        parser.error("there must be at least one core")
    try:
        trace = Trace(read_spans(options.trace))
        count = len(trace.steady_submissions())
    except (OSError, ValueError, KeyError) as error:
        sys.exit(f"cannot replay {options.trace}: {error}")
    for cores in options.cores:
        machine = replay(trace, cores, Latencies(0, 0, 0, 0) if options.no_latencies else Latencies())
        if not machine.now:
            sys.exit(f"cannot replay {options.trace}: its submissions have no CPU times")
        print(f"{cores} cores: {machine.work() / machine.now:.1f}x, {machine.now / 1000:.2f} ms for "
              f"{machine.work() / 1000:.2f} ms of work in {count} submissions")
        for reason, time in sorted(machine.idleness().items(), key=lambda item: -item[1]):
            if time >= 0.05 * machine.now:
                print(f"{time / machine.now:6.1f} cores idle while {reason}")


if __name__ == "__main__":
    main()
