/*
 * Jobs that nobody waits for. They run on threads of their own, which start at the first need and end when idle.
 *
 * Those threads have the normal priority of the system. A process may not raise a thread's priority again once it has
 * lowered it, so a draw that came to need a half-finished job would have to wait behind every other process.
 */
#pragma once

#include "util/macros.h"

/* Jobs run in this order, and within a priority in the order of their posting. */
enum background_priority {
    BACKGROUND_MUST_RUN, /* short, and not dropped by background_destroy() */
    BACKGROUND_SOON,
    BACKGROUND_LATER,
    BACKGROUND_PRIORITY_COUNT,
};

struct background_job {
    void (*run)(struct background_job *job);
    struct background_job *next;
    enum background_priority priority;
};

struct background;

/* NULL when out of memory. */
struct background *background_create(unsigned max_threads);

/*
 * Drops the waiting jobs, and returns without waiting for those that are running. `when_done` is called once none is
 * left: either here, or later by the last job's thread.
 */
void background_destroy(struct background *background, void (*when_done)(void *context), void *context);

/* False if no thread can start. The job has then not been taken. */
bool background_post(struct background *background, struct background_job *job, enum background_priority priority);

/* Takes a job back. False if it is not waiting, as when it has begun to run. */
bool background_withdraw(struct background *background, struct background_job *job);

/* A thread that sleeps between these two calls leaves a core idle, so one more job may run meanwhile. */
void background_lend_core(struct background *background);
void background_reclaim_core(struct background *background);
