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

/* Writes out the buffered events, so that they survive if the process is killed. */
void trace_flush(void);
