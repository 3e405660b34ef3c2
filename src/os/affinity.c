/*
 * Linux has an affinity mask for each thread, and none for the process. Engines and OpenMP pin their threads, the first
 * one too, so the process's cores are taken to be those that any of its threads had when the driver was loaded, and
 * those that the first thread or the caller has gained since. A limit from taskset holds, since every thread inherits
 * it.
 */
#include "os/affinity.h"

#include <dirent.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static struct affinity at_load;

/* Thread 0 is the caller. */
static void add_thread(struct affinity *sum, pid_t thread)
{
    struct affinity added;
    if (sched_getaffinity(thread, sizeof added.cores, added.cores) == 0)
        CPU_OR_S(sizeof sum->cores, sum->cores, sum->cores, added.cores);
}

__attribute__((constructor)) static void remember_all_threads(void)
{
    add_thread(&at_load, 0);
    DIR *threads = opendir("/proc/self/task");
    if (!threads)
        return;
    for (const struct dirent *entry; (entry = readdir(threads));) {
        /* /proc may be that of another PID namespace, where the same number is another process's thread. */
        pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);
        if (thread && tgkill(getpid(), thread, 0) == 0)
            add_thread(&at_load, thread);
    }
    closedir(threads);
}

struct affinity affinity_of_caller(void)
{
    struct affinity affinity = {0};
    add_thread(&affinity, 0);
    return affinity;
}

struct affinity affinity_of_process(void)
{
    struct affinity affinity = at_load;
    add_thread(&affinity, getpid());
    add_thread(&affinity, 0);
    return affinity;
}
