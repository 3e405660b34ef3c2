/* The driver's threads, and the stacks of those that call it. */
#pragma once

#include <pthread.h>

#include "util/macros.h"

/*
 * Starts a thread with a stack that holds any shader, the driver's floating-point state, and all signals blocked but
 * faults. It gets the process's cores and scheduling policy, and not the caller's.
 */
bool thread_start(pthread_t *thread, const char *name, void *(*main)(void *), void *argument);

/* Whether the caller was started by thread_start(), and so is not inside a call of the application's. */
bool thread_is_ours(void);

/*
 * The condition of a spin loop before a sleep, since waking a thread costs more than the usual gap between two jobs.
 * It yields the core, and returns true until that gap has passed. `*since` starts as 0.
 */
bool thread_keep_spinning(uint64_t *since);

/* Like pthread_cond_wait(), but gives up and returns false after about this long. */
bool thread_wait_for(pthread_cond_t *condition, pthread_mutex_t *lock, uint64_t nanoseconds);

/*
 * Calls `work` here if megabytes of stack are left, and else on a thread of its own. False if that cannot start. Deep
 * recursion, ours and LLVM's, must not overflow the stack of whichever thread calls the driver.
 */
bool thread_run_on_deep_stack(void *(*work)(void *context), void *context);

/* The same, for work that needs this many bytes of stack. */
bool thread_run_with_stack(size_t bytes, void *(*work)(void *context), void *context);

/* How the kernel, and so a profiler, knows the calling thread. */
struct thread_identity {
    int process, thread;
    char name[16];
};

struct thread_identity thread_identify(void);
