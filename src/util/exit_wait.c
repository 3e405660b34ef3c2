#include "util/exit_wait.h"

#include <stdatomic.h>

#include "os/thread.h"
#include "util/tuning.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t all_ended = PTHREAD_COND_INITIALIZER;
static unsigned compile_count;

/* A child of fork() inherits the count, and perhaps a held lock, but not the threads. */
static atomic_int compiling_process;

void exit_wait_begin_compile(void)
{
    compiling_process = thread_identify().process;
    pthread_mutex_lock(&lock);
    compile_count++;
    pthread_mutex_unlock(&lock);
}

void exit_wait_end_compile(void)
{
    pthread_mutex_lock(&lock);
    assert(compile_count > 0);
    if (--compile_count == 0)
        pthread_cond_broadcast(&all_ended);
    pthread_mutex_unlock(&lock);
}

/* The library is never unloaded, so this runs only at exit. It ends the first time that no compile is running. */
__attribute__((destructor)) static void wait_for_compiles(void)
{
    if (compiling_process != thread_identify().process)
        return;
    pthread_mutex_lock(&lock);
    if (compile_count)
        thread_wait_for(&all_ended, &lock, TUNE_EXIT_WAIT_NANOSECONDS);
    pthread_mutex_unlock(&lock);
}
