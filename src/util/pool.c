/*
 * Posting a job, taking its indices and seeing it finished need no lock. The one mutex is only for sleeping.
 *
 * Jobs live in the pool and are reused, so a worker never has to announce itself: it may look at any job at any time.
 * A range of indices is one word, and one addition to that both takes an index and tells whether there was one. A
 * worker that comes late finds the range used up, or takes an index of the next job in the same place, which is as
 * good. Only with an index in hand does it read the rest of the job, which cannot end before that index is done.
 *
 *     caller                                        worker
 *     writes the job
 *     stores the ranges        --- release -->      adds to a range, and runs the task
 *     sees `unfinished` at 0   <-- release ---      subtracts what it has done from `unfinished`
 *
 * So a job waits only for workers that are inside its tasks. The caller takes whatever is left, and so it needs no
 * worker at all.
 */
#include "util/pool.h"

#include <stdatomic.h>

#include "os/pages.h"
#include "os/thread.h"
#include "os/tsan.h"
#include "util/trace.h"
#include "util/tuning.h"

enum { MAX_SHARES = 16, MAX_JOBS = 64 };

/* CPUs prefetch cache lines in pairs, so what many threads write gets two. */
#define UNSHARED _Alignas(2 * CACHE_LINE)

/* In `unfinished`. Counts stay below it, which also keeps the additions to a used-up range from reaching its end. */
#define CALLER_SLEEPS (UINT32_C(1) << 31)

struct range {
    UNSHARED _Atomic uint64_t end_and_next;
};

struct pool_job {
    struct pool *pool;
    struct pool_loop loop;
    uint32_t trace_number; /* 0 without a trace */
    atomic_uint share_count;
    UNSHARED _Atomic uint32_t unfinished;
    struct range ordered, shares[MAX_SHARES];
};

struct pool_worker {
    struct pool *pool;
    pthread_t thread;
};

struct pool {
    struct pages memory;
    unsigned size;
    atomic_bool has_started;
    atomic_uint worker_count;

    UNSHARED _Atomic uint64_t jobs_in_use; /* a mask */
    atomic_uint posts;                     /* changes with each new job */
    atomic_uint demand;                    /* how many threads the jobs in use could keep busy */
    atomic_uint last_demand;               /* that figure at the last post */
    atomic_bool is_stopping;

    UNSHARED pthread_mutex_t lock;
    pthread_cond_t woken, job_finished;
    atomic_uint sleepers; /* those that no wake-up is meant for. It changes only under the lock. */
    unsigned wake_ups;

    struct pool_job jobs[MAX_JOBS];
    struct pool_worker workers[];
};

/* How many more workers should be awake for this demand, of which a caller meets one. Negative if there are spare. */
static int shortage(const struct pool *pool, unsigned demand)
{
    return (int)demand - 1 - ((int)pool->worker_count - (int)pool->sleepers);
}

/* Each thread that finds work wakes a few more. So none spends long on it, and a short job leaves most asleep. */
static void wake_workers(struct pool *pool)
{
    if (!pool->sleepers || shortage(pool, pool->demand) <= 0)
        return;
    pthread_mutex_lock(&pool->lock);
    int wanted = shortage(pool, pool->demand);
    unsigned sleepers = pool->sleepers;
    unsigned count = MIN((unsigned)CLAMP(wanted, 0, TUNE_WAKE_UPS_PER_THREAD), sleepers);
    pool->sleepers = sleepers - count;
    pool->wake_ups += count;
    pthread_mutex_unlock(&pool->lock);
    while (count--)
        pthread_cond_signal(&pool->woken);
}

static bool has_index(uint64_t end_and_next)
{
    return (uint32_t)end_and_next < end_and_next >> 32;
}

/* `done` counts the thread's tasks in this job. Returns the new count. */
static uint32_t run_range(struct pool_job *job, struct range *range, unsigned thread, uint32_t done)
{
    if (!has_index(atomic_load_explicit(&range->end_and_next, memory_order_relaxed)))
        return done;
    uint64_t taken;
    for (; has_index(taken = atomic_fetch_add_explicit(&range->end_and_next, 1, memory_order_acquire)); done++) {
        if (!done && thread) {
            tsan_acquire(job);
            wake_workers(job->pool);
        }
        struct trace_step step = trace_begin_step(job->trace_number);
        job->loop.task(job->loop.context, (uint32_t)taken, thread);
        trace_end_step(step, "task", job->trace_number, (uint32_t)taken);
    }
    return done;
}

/* Returns whether there was anything to do. */
static bool work_on(struct pool_job *job, unsigned thread)
{
    uint32_t done = run_range(job, &job->ordered, thread, 0);
    unsigned share_count = atomic_load_explicit(&job->share_count, memory_order_relaxed);
    for (unsigned i = 0; i < share_count; i++)
        done = run_range(job, &job->shares[(thread + i) % share_count], thread, done);
    if (!done)
        return false;

    struct pool *pool = job->pool;
    tsan_release(job);
    if (atomic_fetch_sub_explicit(&job->unfinished, done, memory_order_release) == (CALLER_SLEEPS | done)) {
        pthread_mutex_lock(&pool->lock);
        pthread_cond_broadcast(&pool->job_finished);
        pthread_mutex_unlock(&pool->lock);
    }
    return true;
}

/*
 * A caller changes `posts` and then reads `sleepers`, and a worker does the reverse. All four are sequentially
 * consistent, so at least one of the two sees the other.
 */
static void sleep_unless_posted(struct pool *pool, unsigned posts)
{
    pthread_mutex_lock(&pool->lock);
    pool->sleepers++;
    if (pool->posts != posts) {
        pool->sleepers--;
    } else {
        while (!pool->wake_ups && !pool->is_stopping)
            pthread_cond_wait(&pool->woken, &pool->lock);
        pool->wake_ups -= pool->wake_ups > 0;
    }
    pthread_mutex_unlock(&pool->lock);
}

/* A worker spins for a while after the last job that needed it. Jobs that others suffice for do not keep it awake. */
static void *worker_main(void *argument)
{
    struct pool_worker *worker = argument;
    struct pool *pool = worker->pool;
    uint64_t idle_since = 0;
    tsan_ignore_begin(DRIVER_CODE);
    for (unsigned posts = pool->posts; !pool->is_stopping; posts = pool->posts) {
        bool is_needed = false;
        for_each_bit(job, atomic_load(&pool->jobs_in_use))
            is_needed |= work_on(&pool->jobs[job], (unsigned)(worker - pool->workers) + 1);
        if (is_needed || shortage(pool, pool->last_demand) >= 0)
            idle_since = 0;

        while (pool->posts == posts && thread_keep_spinning(&idle_since))
            ;
        if (pool->posts == posts) {
            sleep_unless_posted(pool, posts);
            idle_since = 0;
        }
    }
    tsan_ignore_end(DRIVER_CODE);
    return NULL;
}

static void start_workers(struct pool *pool)
{
    if (pool->has_started || atomic_exchange(&pool->has_started, true))
        return;
    for (unsigned i = 0; i + 1 < pool->size; i++) {
        pool->workers[i].pool = pool;
        if (!thread_start(&pool->workers[i].thread, "tuff-worker", worker_main, &pool->workers[i]))
            return;
        pool->worker_count++;
    }
}

/* NULL if all are in use. */
static struct pool_job *take_free_job(struct pool *pool)
{
    for (uint64_t in_use = pool->jobs_in_use; ~in_use;)
        if (atomic_compare_exchange_weak(&pool->jobs_in_use, &in_use, in_use | (in_use + 1)))
            return &pool->jobs[__builtin_ctzll(~in_use)];
    return NULL;
}

static void open_range(struct range *range, uint64_t first, uint64_t end)
{
    if (first < end)
        atomic_store_explicit(&range->end_and_next, end << 32 | first, memory_order_release);
}

static void run_alone(struct pool_loop loop)
{
    for (uint32_t index = 0; index < loop.count; index++)
        loop.task(loop.context, index, 0);
}

struct pool_job *pool_start(struct pool *pool, struct pool_loop loop)
{
    static _Atomic uint32_t traced_jobs;
    assert(loop.ordered <= loop.count);
    struct pool_job *job = pool_size(pool) > 1 && loop.count && loop.count < CALLER_SLEEPS ? take_free_job(pool) : NULL;
    if (!job) {
        run_alone(loop);
        return NULL;
    }

    struct trace_step step = trace_begin_step(trace_is_on());
    uint64_t apart = loop.count - loop.ordered;
    unsigned share_count = apart ? MIN(pool->size, MAX_SHARES) : 0;
    job->pool = pool;
    job->loop = loop;
    job->trace_number = step.start ? ++traced_jobs : 0;
    atomic_store_explicit(&job->share_count, share_count, memory_order_relaxed);
    atomic_store_explicit(&job->unfinished, loop.count, memory_order_relaxed);
    tsan_release(job);
    open_range(&job->ordered, 0, loop.ordered);
    for (unsigned i = 0; i < share_count; i++)
        open_range(&job->shares[i], loop.ordered + i * apart / share_count,
                   loop.ordered + (i + 1) * apart / share_count);

    unsigned demand = pool->demand += MIN(loop.count, pool->size);
    atomic_store_explicit(&pool->last_demand, demand, memory_order_relaxed);
    pool->posts++;
    if (demand > 1)
        start_workers(pool);
    wake_workers(pool);
    trace_end_step(step, "post", job->trace_number, loop.count);
    return job;
}

void pool_help(struct pool_job *job)
{
    if (!job)
        return;
    struct trace_step step = trace_begin_step(job->trace_number);
    work_on(job, 0);
    trace_end_step(step, "help", job->trace_number, 0);
}

static void await_workers(struct pool_job *job)
{
    for (uint64_t since = 0; atomic_load_explicit(&job->unfinished, memory_order_acquire);) {
        if (thread_keep_spinning(&since))
            continue;
        pthread_mutex_lock(&job->pool->lock);
        while (atomic_fetch_or_explicit(&job->unfinished, CALLER_SLEEPS, memory_order_acquire) & ~CALLER_SLEEPS)
            pthread_cond_wait(&job->pool->job_finished, &job->pool->lock);
        pthread_mutex_unlock(&job->pool->lock);
        break;
    }
    tsan_acquire(job);
}

void pool_finish(struct pool_job *job)
{
    if (!job)
        return;
    struct pool *pool = job->pool;
    struct trace_step step = trace_begin_step(job->trace_number);
    work_on(job, 0);
    await_workers(job);
    trace_end_step(step, "join", job->trace_number, 0);
    pool->demand -= MIN(job->loop.count, pool->size);
    pool->jobs_in_use &= ~(UINT64_C(1) << (job - pool->jobs));
}

void pool_run(struct pool *pool, uint32_t count, pool_task *task, void *context)
{
    pool_finish(pool_start(count > 1 ? pool : NULL, (struct pool_loop){task, context, count, count}));
}

void pool_run_apart(struct pool *pool, uint32_t count, pool_task *task, void *context)
{
    pool_finish(pool_start(count > 1 ? pool : NULL, (struct pool_loop){task, context, count, 0}));
}

struct pool *pool_create(unsigned size)
{
    /* Few of the jobs are ever in use, and the pages of the others stay untouched. */
    struct pages memory = {0};
    if (!pages_reserve(&memory, sizeof(struct pool) + size * sizeof(struct pool_worker)))
        return NULL;
    struct pool *pool = (struct pool *)memory.bytes;
    pool->memory = memory;
    pool->size = size;

    /* The lock is held for a few instructions at a time: spinning on it beats sleeping. */
    pool->lock = (pthread_mutex_t)PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
    pthread_cond_init(&pool->woken, NULL);
    pthread_cond_init(&pool->job_finished, NULL);
    return pool;
}

void pool_destroy(struct pool *pool)
{
    if (!pool)
        return;
    assert(!pool->jobs_in_use);
    pthread_mutex_lock(&pool->lock);
    pool->is_stopping = true;
    pool->posts++;
    pthread_cond_broadcast(&pool->woken);
    pthread_mutex_unlock(&pool->lock);
    for (unsigned i = 0; i < pool->worker_count; i++)
        pthread_join(pool->workers[i].thread, NULL);
    pthread_cond_destroy(&pool->woken);
    pthread_cond_destroy(&pool->job_finished);
    pthread_mutex_destroy(&pool->lock);
    struct pages memory = pool->memory;
    pages_free(&memory);
}

bool pool_is_saturated(const struct pool *pool)
{
    return atomic_load_explicit(&pool->demand, memory_order_relaxed) >= pool->size;
}

unsigned pool_size(const struct pool *pool)
{
    return pool ? pool->size : 1;
}
