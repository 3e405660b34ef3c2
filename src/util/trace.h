/* TUFF_TRACE: what each thread spends its time on, as trace events in JSON that Perfetto opens. */
#pragma once

#include "util/options.h"

static inline bool trace_is_on(void)
{
    return *options_get()->trace_path;
}

/* The start of a span, or 0 if there is no trace. */
static inline uint64_t trace_begin(void)
{
    return trace_is_on() ? cpu_nanoseconds() : 0;
}

void trace_write(uint64_t start, const char *kind, const char *name);

/* Ends a span on the thread that began it. `name` may be NULL. */
static inline void trace_end(uint64_t start, const char *kind, const char *name)
{
    if (UNLIKELY(start))
        trace_write(start, kind, name);
}

/* The CPU time of the calling thread, less what tracing has taken of it. Only for use while there is a trace. */
uint64_t trace_thread_nanoseconds(void);

/*
 * The clock for timing work in order to divide it better the next time. A trace should show the division of an ordinary
 * run, though it slows the work down and may have more threads than cores.
 */
static inline uint64_t trace_work_clock(bool is_traced)
{
    return UNLIKELY(is_traced) ? trace_thread_nanoseconds() : cpu_nanoseconds();
}

/* A span that tools/replay_trace.py reads. It has the thread's CPU time too, and names a job of the pool. */
struct trace_step {
    uint64_t start, thread_start;
};

static inline struct trace_step trace_begin_step(bool is_traced)
{
    return UNLIKELY(is_traced) ? (struct trace_step){cpu_nanoseconds(), trace_thread_nanoseconds()}
                               : (struct trace_step){0};
}

void trace_write_step(struct trace_step step, const char *kind, uint32_t job, uint32_t number);

static inline void trace_end_step(struct trace_step step, const char *kind, uint32_t job, uint32_t number)
{
    if (UNLIKELY(step.start))
        trace_write_step(step, kind, job, number);
}

/* Writes out the buffered events, so that they survive if the process is killed. */
void trace_flush(void);
