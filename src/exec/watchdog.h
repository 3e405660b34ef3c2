/* Watches how long a queue's submission runs. It warns after a minute or, with TUFF_TIMEOUT, stops the shaders. */
#pragma once

#include <pthread.h>

#include "abi/program.h"

struct watchdog {
    struct stop_signal *stop;
    _Atomic uint64_t since; /* when the clock started, in nanoseconds; 0 while it is stopped */
    atomic_bool is_parked;  /* the thread sleeps without a deadline, and must be woken */

    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool has_started, has_thread, is_ending;
    pthread_t thread;
};

void watchdog_init(struct watchdog *watchdog, struct stop_signal *stop);
void watchdog_finish(struct watchdog *watchdog);

/* Only the queue's thread calls these. */
void watchdog_start_clock(struct watchdog *watchdog);
void watchdog_stop_clock(struct watchdog *watchdog);
