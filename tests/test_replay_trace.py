"""Tests tools/replay_trace.py on traces that are small enough to replay by hand. Times are in milliseconds."""

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).resolve().parents[1] / "tools/replay_trace.py"
QUEUE, WORKER = 1, 2


class Recording:
    """A run on one core, on which a single worker does all tasks while the queue's thread waits."""

    def __init__(self):
        self.events, self.now, self.queue_time, self.jobs, self.begun = [], 1, 0, {}, (1, 0)

    def span(self, kind, thread, start, cpu_start=0, cpu_time=0, job=0, number=0):
        self.now += 1
        self.events.append({"ph": "X", "pid": 1, "tid": thread, "ts": 1000 * start, "dur": 1000 * (self.now - start),
                            "cat": kind, "tts": 1000 * cpu_start, "tdur": 1000 * cpu_time,
                            "args": {"job": job, "number": number}})
        return self

    def alone(self, time):
        self.now += time
        self.queue_time += time
        return self

    def post(self, job, kind, times, threads=None):
        self.jobs[job] = kind, times
        return self.span("post", QUEUE, self.now, self.queue_time, 0, job, threads or len(times))

    def help(self, job):
        return self.span("help", QUEUE, self.now, self.queue_time, 0, job)

    def join(self, job):
        kind, times = self.jobs[job]
        start = self.now
        for index, time in enumerate(times):
            task_start = self.now
            self.span(kind, WORKER, task_start, 0, time, 0, index)
            if kind != "chunk" or index == len(times) - 1:
                self.span("task", WORKER, start if kind == "chunk" else task_start, 0, time, job, index)
        return self.span("join", QUEUE, start, self.queue_time, 0, job)

    def submit(self):
        start, cpu_start = self.begun
        self.span("submission", QUEUE, start, cpu_start, self.queue_time - cpu_start)
        self.begun = self.now, self.queue_time
        return self

    def replay(self, *arguments, tail=""):
        with tempfile.NamedTemporaryFile("w") as trace:
            lines = "".join(json.dumps(event, separators=(",", ":")) + ",\n" for event in self.events)
            print("[\n" + lines + tail, end="", file=trace, flush=True)
            done = subprocess.run([sys.executable, SCRIPT, trace.name, *arguments], text=True, capture_output=True)
        return [line.strip() for line in (done.stdout + done.stderr).splitlines()]


class Replay(unittest.TestCase):
    def test_serial_work_holds_back_even_tasks(self):
        run = Recording().alone(2).post(1, "tile", [1] * 8).join(1).submit()
        self.assertEqual(run.replay("4", "1", "--no-latencies"), [
            "4 cores: 2.5x, 4.00 ms for 10.00 ms of work in 1 submissions",
            "1.5 cores idle while the queue's thread works alone",
            "1 cores: 1.0x, 10.00 ms for 10.00 ms of work in 1 submissions"])

    def test_a_long_task_costs_more_if_it_comes_last(self):
        first, last = (Recording().post(1, "tile", times).join(1).submit().replay("2", "--no-latencies")
                       for times in ([4, 1, 1, 1, 1], [1, 1, 1, 1, 4]))
        self.assertEqual(first, ["2 cores: 2.0x, 4.00 ms for 8.00 ms of work in 1 submissions"])
        self.assertEqual(last, ["2 cores: 1.3x, 6.00 ms for 8.00 ms of work in 1 submissions",
                                "0.7 cores idle while the queue's thread waits for tiles"])

    def test_jobs_overlap_only_where_they_did(self):
        apart = Recording().post(1, "tile", [3]).join(1).post(2, "tile", [3]).join(2).submit()
        together = Recording().post(1, "tile", [3]).post(2, "tile", [3]).help(1).help(2).join(1).join(2).submit()
        self.assertIn("1.0x, 6.00 ms", apart.replay("2", "--no-latencies")[0])
        self.assertIn("2.0x, 3.00 ms", together.replay("2", "--no-latencies")[0])

    def test_geometry_is_handed_out_by_chunks_to_as_many_threads_as_it_had(self):
        run = Recording().post(1, "chunk", [1] * 12, threads=3).join(1).submit()
        self.assertEqual(run.replay("8", "--no-latencies"), [
            "8 cores: 3.0x, 4.00 ms for 12.00 ms of work in 1 submissions",
            "5.0 cores idle while the queue's thread waits for geometry"])

    def test_a_worker_that_has_idled_must_be_woken(self):
        run = Recording().alone(1).post(1, "tile", [1, 1]).join(1).submit()
        self.assertIn("2.05 ms for 3.00 ms", run.replay("2")[0])

    def test_only_the_later_half_after_the_last_compile_counts(self):
        run = Recording().alone(100).span("compile", WORKER, 1).submit()
        for time in (50, 20, 2, 1):
            run.alone(time).submit()
        self.assertIn("3.00 ms of work in 2 submissions", run.replay("1", tail='{"ph":"X","pid')[0])

    def test_a_trace_without_steady_frames_is_refused(self):
        self.assertIn("it has no submission", Recording().replay("2")[0])
        self.assertIn("after its last compile", Recording().span("compile", WORKER, 1).submit().replay("2")[0])


if __name__ == "__main__":
    unittest.main()
