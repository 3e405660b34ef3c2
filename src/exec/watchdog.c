/*
 * The watchdog's thread. Starting and stopping the clock is normally one atomic store: the thread sleeps on until the
 * deadline of an earlier submission, and only then looks at what is running. It needs a wake-up only if it found the
 * queue idle and parked itself.
 */
#include "exec/watchdog.h"

#include "util/log.h"
#include "util/options.h"
#include "util/pool.h"

#define SECOND UINT64_C(1000000000)
#define WARNING_DELAY (60 * SECOND)

static void *watch(void *argument)
{
    struct watchdog *watchdog = argument;
    uint64_t timeout = options_get()->timeout_nanoseconds;
    uint64_t handled = 0;
    pthread_mutex_lock(&watchdog->lock);
    while (!watchdog->is_ending) {
        /* This comes before the read of `since`, so a clock that starts meanwhile is either seen or wakes us. */
        watchdog->is_parked = true;
        uint64_t since = watchdog->since;
        uint64_t deadline = since + (timeout ? timeout : WARNING_DELAY);
        if (!since || since == handled) {
            pthread_cond_wait(&watchdog->changed, &watchdog->lock);
            continue;
        }
        watchdog->is_parked = false;
        if (cpu_nanoseconds() < deadline) {
            struct timespec time = {(time_t)(deadline / SECOND), (long)(deadline % SECOND)};
            pthread_cond_clockwait(&watchdog->changed, &watchdog->lock, CLOCK_MONOTONIC, &time);
            continue;
        }
        handled = since;
        if (timeout)
            watchdog->stop->is_set = true;
        else
            log_line("a submission has run for a minute, and goes on; TUFF_TIMEOUT=SECONDS would end it");
    }
    pthread_mutex_unlock(&watchdog->lock);
    return NULL;
}

static void wake(struct watchdog *watchdog, bool ends)
{
    pthread_mutex_lock(&watchdog->lock);
    watchdog->is_ending = ends;
    pthread_cond_signal(&watchdog->changed);
    pthread_mutex_unlock(&watchdog->lock);
}

void watchdog_start_clock(struct watchdog *watchdog)
{
    watchdog->since = cpu_nanoseconds();
    if (watchdog->is_parked)
        wake(watchdog, false);
    if (watchdog->has_started)
        return;
    watchdog->has_started = true;
    watchdog->has_thread = thread_start(&watchdog->thread, "tuff-watchdog", watch, watchdog);
    if (!watchdog->has_thread && options_get()->timeout_nanoseconds)
        log_line("TUFF_TIMEOUT is ignored: its thread cannot start");
}

void watchdog_stop_clock(struct watchdog *watchdog)
{
    watchdog->since = 0;
}

void watchdog_init(struct watchdog *watchdog, struct stop_signal *stop)
{
    *watchdog = (struct watchdog){.stop = stop, .lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
}

void watchdog_finish(struct watchdog *watchdog)
{
    wake(watchdog, true);
    if (watchdog->has_thread)
        pthread_join(watchdog->thread, NULL);
    pthread_cond_destroy(&watchdog->changed);
    pthread_mutex_destroy(&watchdog->lock);
}
