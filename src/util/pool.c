/* A job lives on its caller's stack. Workers find it in the pool's list, and take its indices with atomic additions. */
#include "util/pool.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "os/thread.h"
#include "os/tsan.h"

enum { MAX_SHARES = 16 };

/* A range of a job's indices. It has two cache lines to itself, since CPUs prefetch lines in pairs. */
struct share {
    _Alignas(2 * CACHE_LINE) atomic_uint_fast64_t next;
    uint32_t end;
};

struct job {
    pool_task *task;
    void *context;
    uint32_t count, share_count;
    struct share *shares;
    struct job *next;
    atomic_uint helpers; /* workers that are inside the job */
    atomic_bool is_handed_out;
};

struct pool_worker {
    struct pool *pool;
    pthread_t thread;
};

struct pool {
    pthread_mutex_t lock;
    pthread_cond_t job_posted, helper_left;
    struct job *jobs;
    atomic_uint generation; /* changes with each new job */
    bool stopping, started;
    unsigned size, worker_count;
    struct pool_worker workers[];
};

static void work_on(struct job *job, unsigned thread)
{
    for (uint32_t i = 0; i < job->share_count; i++) {
        struct share *share = &job->shares[(thread + i) % job->share_count];
        uint64_t index;
        while ((index = atomic_fetch_add_explicit(&share->next, 1, memory_order_relaxed)) < share->end)
            job->task(job->context, (uint32_t)index, thread);
    }
    atomic_store_explicit(&job->is_handed_out, true, memory_order_relaxed);
}

static struct job *open_job(const struct pool *pool)
{
    struct job *job = pool->jobs;
    while (job && atomic_load_explicit(&job->is_handed_out, memory_order_relaxed))
        job = job->next;
    return job;
}

/* Spins for a while before it sleeps. The caller holds the lock, and has it again on return. */
static void wait_for_job(struct pool *pool)
{
    unsigned seen = pool->generation;
    pthread_mutex_unlock(&pool->lock);
    for (uint64_t since = 0; pool->generation == seen && thread_keep_spinning(&since);)
        ;
    pthread_mutex_lock(&pool->lock);
    if (pool->generation == seen)
        pthread_cond_wait(&pool->job_posted, &pool->lock);
}

static void *worker_main(void *argument)
{
    struct pool_worker *worker = argument;
    struct pool *pool = worker->pool;
    tsan_ignore_begin(DRIVER_CODE);
    pthread_mutex_lock(&pool->lock);
    while (!pool->stopping) {
        struct job *job = open_job(pool);
        if (!job) {
            wait_for_job(pool);
            continue;
        }
        job->helpers++;
        pthread_mutex_unlock(&pool->lock);
        work_on(job, (unsigned)(worker - pool->workers) + 1);
        pthread_mutex_lock(&pool->lock);
        if (--job->helpers == 0)
            pthread_cond_broadcast(&pool->helper_left);
    }
    pthread_mutex_unlock(&pool->lock);
    tsan_ignore_end(DRIVER_CODE);
    return NULL;
}

static void start_workers(struct pool *pool)
{
    pool->started = true;
    for (; pool->worker_count + 1 < pool->size; pool->worker_count++) {
        struct pool_worker *worker = &pool->workers[pool->worker_count];
        worker->pool = pool;
        if (!thread_start(&worker->thread, "tuff-worker", worker_main, worker))
            return;
    }
}

static void post(struct pool *pool, struct job *job)
{
    pthread_mutex_lock(&pool->lock);
    if (!pool->started)
        start_workers(pool);
    job->next = pool->jobs;
    pool->jobs = job;
    pthread_mutex_unlock(&pool->lock);

    /*
     * Spinning workers take the lock as soon as they see this change, so it comes after the unlock. Taking the lock
     * once more ensures that a worker which has missed the change is asleep before it is signalled.
     */
    pool->generation++;
    pthread_mutex_lock(&pool->lock);
    pthread_mutex_unlock(&pool->lock);
    if (job->count > pool->worker_count) {
        pthread_cond_broadcast(&pool->job_posted);
    } else {
        for (uint32_t i = 1; i < job->count; i++)
            pthread_cond_signal(&pool->job_posted);
    }
}

/* Takes the job off the list, and waits until no worker is inside it. */
static void retire(struct pool *pool, struct job *job)
{
    for (uint64_t since = 0; job->helpers && thread_keep_spinning(&since);)
        ;
    pthread_mutex_lock(&pool->lock);
    struct job **link = &pool->jobs;
    while (*link != job)
        link = &(*link)->next;
    *link = job->next;
    while (job->helpers)
        pthread_cond_wait(&pool->helper_left, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

static void run_in_shares(struct pool *pool, uint32_t count, uint32_t share_count, pool_task *task, void *context)
{
    struct share shares[MAX_SHARES];
    for (uint64_t i = 0; i < share_count; i++) {
        atomic_init(&shares[i].next, i * count / share_count);
        shares[i].end = (uint32_t)((i + 1) * count / share_count);
    }
    struct job job = {.task = task, .context = context, .count = count, .share_count = share_count, .shares = shares};
    bool shared = pool && pool->size > 1 && count > 1;
    if (shared)
        post(pool, &job);
    work_on(&job, 0);
    if (shared)
        retire(pool, &job);
}

void pool_run(struct pool *pool, uint32_t count, pool_task *task, void *context)
{
    run_in_shares(pool, count, 1, task, context);
}

void pool_run_apart(struct pool *pool, uint32_t count, pool_task *task, void *context)
{
    run_in_shares(pool, count, MIN(pool_size(pool), MAX_SHARES), task, context);
}

struct pool *pool_create(unsigned size)
{
    struct pool *pool = calloc(1, sizeof *pool + size * sizeof(struct pool_worker));
    if (!pool)
        return NULL;
    pool->size = size;

    /* The lock is held for a few instructions at a time: spinning on it beats sleeping. */
    pool->lock = (pthread_mutex_t)PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
    pthread_cond_init(&pool->job_posted, NULL);
    pthread_cond_init(&pool->helper_left, NULL);
    return pool;
}

void pool_destroy(struct pool *pool)
{
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pool->generation++;
    pthread_cond_broadcast(&pool->job_posted);
    pthread_mutex_unlock(&pool->lock);
    for (unsigned i = 0; i < pool->worker_count; i++)
        pthread_join(pool->workers[i].thread, NULL);
    pthread_cond_destroy(&pool->job_posted);
    pthread_cond_destroy(&pool->helper_left);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

unsigned pool_size(const struct pool *pool)
{
    return pool ? pool->size : 1;
}
