/* The thread pool, which runs parallel loops for draws, dispatches, transfers and pipeline creation. */
#pragma once

#include "os/thread.h"

struct pool;

/* `thread` is below pool_size(), and no two threads inside one pool_run() have the same. The caller has 0. */
typedef void pool_task(void *context, uint32_t index, unsigned thread);

/* `size` counts the caller of pool_run(). Workers start at the first need; the pool does with fewer if they cannot. */
struct pool *pool_create(unsigned size);
void pool_destroy(struct pool *pool);
unsigned pool_size(const struct pool *pool);

/* Whether the loops that run now have work for every thread. */
bool pool_is_saturated(const struct pool *pool);

/*
 * Calls `task` for each index below `count`, handed out in rising order, and returns when all calls have.
 * The caller works too, and alone if `pool` is NULL or `count` is 1. Any number of threads may call at once.
 */
void pool_run(struct pool *pool, uint32_t count, pool_task *task, void *context);

/*
 * Like pool_run(), but in no order. Each thread starts on its own range of the indices, the same from job to job, and
 * then helps the others. So the memory of an index stays in one core's caches, and its neighbour does not prefetch it.
 */
void pool_run_apart(struct pool *pool, uint32_t count, pool_task *task, void *context);

/* The general form of a loop. The first `ordered` indices are handed out as by pool_run(), and then the rest apart. */
struct pool_loop {
    pool_task *task;
    void *context;
    uint32_t count, ordered;
};

struct pool_job;

/*
 * Leaves a loop to the workers, so that the caller can do something else meanwhile, such as start more loops. It must
 * then call pool_finish(). If the pool cannot take the loop, the
 * caller runs it at once and gets NULL.
 */
struct pool_job *pool_start(struct pool *pool, struct pool_loop loop);

/* Only for the thread that started the job, which may be NULL. It works on the job until no index is left to take. */
void pool_help(struct pool_job *job);

/* Likewise, but also waits for the calls that the workers are in. That is the end of the job. */
void pool_finish(struct pool_job *job);
