#include "util/background.h"

#include <stdlib.h>

#include "os/thread.h"
#include "os/tsan.h"
#include "util/tuning.h"

struct job_list {
    struct background_job *first, **end;
};

struct background {
    pthread_mutex_t lock;
    pthread_cond_t job_posted, thread_ended;
    struct job_list lists[BACKGROUND_PRIORITY_COUNT];
    unsigned max_threads, lenders;
    unsigned threads, busy_threads, waiting_jobs;
    unsigned long_jobs; /* that are running, and are not BACKGROUND_MUST_RUN */

    bool is_stopping;
    bool is_orphaned; /* its owner has left, and the last thread frees it */
    void (*when_done)(void *context);
    void *context;
};

static struct background_job *unlink_job(struct background *background, struct job_list *list,
                                         struct background_job **link)
{
    struct background_job *job = *link;
    *link = job->next;
    if (!job->next)
        list->end = link;
    background->waiting_jobs--;
    return job;
}

static unsigned allowed_threads(const struct background *background)
{
    return background->max_threads + (background->lenders > 0);
}

/* Called and left with the lock held. NULL if the thread is to end. */
static struct background_job *next_job(struct background *background)
{
    for (bool has_waited = false; !background->is_stopping && background->threads <= allowed_threads(background);) {
        for (struct job_list *list = background->lists; list < background->lists + BACKGROUND_PRIORITY_COUNT; list++)
            if (list->first)
                return unlink_job(background, list, &list->first);
        if (has_waited)
            break;
        has_waited = !thread_wait_for(&background->job_posted, &background->lock, TUNE_BACKGROUND_IDLE_NANOSECONDS);
    }
    return NULL;
}

static void free_background(struct background *background)
{
    background->when_done(background->context);
    pthread_cond_destroy(&background->thread_ended);
    pthread_cond_destroy(&background->job_posted);
    pthread_mutex_destroy(&background->lock);
    free(background);
}

static void *thread_main(void *argument)
{
    struct background *background = argument;
    tsan_ignore_begin(DRIVER_CODE);
    pthread_mutex_lock(&background->lock);
    for (struct background_job *job; (job = next_job(background));) {
        bool is_long = job->priority != BACKGROUND_MUST_RUN;
        background->busy_threads++;
        background->long_jobs += is_long;
        pthread_mutex_unlock(&background->lock);
        job->run(job);
        pthread_mutex_lock(&background->lock);
        background->busy_threads--;
        background->long_jobs -= is_long;
    }
    bool is_last = --background->threads == 0 && background->is_orphaned;
    pthread_cond_signal(&background->thread_ended);
    pthread_mutex_unlock(&background->lock);
    if (is_last)
        free_background(background);
    tsan_ignore_end(DRIVER_CODE);
    return NULL;
}

/* Starts a thread if the idle ones are too few for the waiting jobs. The lock is held. */
static void add_thread_if_needed(struct background *background, unsigned jobs)
{
    pthread_t thread;
    if (jobs > background->threads - background->busy_threads && background->threads < allowed_threads(background) &&
        thread_start(&thread, "tuff-compiler", thread_main, background)) {
        pthread_detach(thread);
        background->threads++;
    }
}

bool background_post(struct background *background, struct background_job *job, enum background_priority priority)
{
    pthread_mutex_lock(&background->lock);
    assert(!background->is_stopping);

    /* Short jobs take turns on one thread. */
    add_thread_if_needed(background, priority == BACKGROUND_MUST_RUN ? 1 : background->waiting_jobs + 1);
    bool is_taken = background->threads > 0;
    if (is_taken) {
        job->next = NULL;
        job->priority = priority;
        *background->lists[priority].end = job;
        background->lists[priority].end = &job->next;
        background->waiting_jobs++;
    }
    pthread_mutex_unlock(&background->lock);
    pthread_cond_signal(&background->job_posted);
    return is_taken;
}

bool background_withdraw(struct background *background, struct background_job *job)
{
    bool is_found = false;
    pthread_mutex_lock(&background->lock);
    for (struct job_list *list = background->lists; list < background->lists + BACKGROUND_PRIORITY_COUNT; list++) {
        struct background_job **link = &list->first;
        while (*link && *link != job)
            link = &(*link)->next;
        if (*link)
            is_found = unlink_job(background, list, link) != NULL;
    }
    pthread_mutex_unlock(&background->lock);
    return is_found;
}

void background_lend_core(struct background *background)
{
    pthread_mutex_lock(&background->lock);
    background->lenders++;
    add_thread_if_needed(background, background->waiting_jobs);
    pthread_mutex_unlock(&background->lock);
}

void background_reclaim_core(struct background *background)
{
    pthread_mutex_lock(&background->lock);
    assert(background->lenders);
    background->lenders--;
    pthread_mutex_unlock(&background->lock);
}

struct background *background_create(unsigned max_threads)
{
    assert(max_threads);
    struct background *background = malloc(sizeof *background);
    if (!background)
        return NULL;
    *background = (struct background){
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .job_posted = PTHREAD_COND_INITIALIZER,
        .thread_ended = PTHREAD_COND_INITIALIZER,
        .max_threads = max_threads,
    };
    for (unsigned i = 0; i < BACKGROUND_PRIORITY_COUNT; i++)
        background->lists[i].end = &background->lists[i].first;
    return background;
}

void background_destroy(struct background *background, void (*when_done)(void *context), void *context)
{
    pthread_mutex_lock(&background->lock);
    background->is_stopping = true;
    background->when_done = when_done;
    background->context = context;
    pthread_cond_broadcast(&background->job_posted);
    for (struct job_list *list = &background->lists[BACKGROUND_MUST_RUN]; list->first;) {
        struct background_job *job = unlink_job(background, list, &list->first);
        job->run(job);
    }

    /* The threads that are idle, or busy with a short job, end at once. */
    while (background->threads > background->long_jobs)
        pthread_cond_wait(&background->thread_ended, &background->lock);
    bool is_orphaned = background->is_orphaned = background->threads > 0;
    pthread_mutex_unlock(&background->lock);
    if (!is_orphaned)
        free_background(background);
}
