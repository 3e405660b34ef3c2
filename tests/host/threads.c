/* Hosts that pin their threads. */
#include <dirent.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "host.h"

static cpu_set_t all_cores;

static void *sleep_for_ever(void *argument)
{
    pause();
    return argument;
}

static void require_that_other_threads_have_all_cores(void)
{
    DIR *threads = opendir("/proc/self/task");
    REQUIRE(threads);
    for (const struct dirent *entry; (entry = readdir(threads));) {
        pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);
        cpu_set_t cores;
        if (thread && thread != gettid() && sched_getaffinity(thread, sizeof cores, &cores) == 0)
            REQUIRE(CPU_EQUAL(&cores, &all_cores));
    }
    closedir(threads);
}

/* The first thread is pinned before the driver is loaded, and only another thread shows what the process has. */
SCENARIO(a_pinned_caller_pins_no_worker)
{
    pthread_t other;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    REQUIRE(sched_getaffinity(0, sizeof all_cores, &all_cores) == 0);
    REQUIRE(pthread_create(&other, NULL, sleep_for_ever, NULL) == 0);
    REQUIRE(sched_setaffinity(0, sizeof one, &one) == 0);
    gpu_open();
    struct painting painting = painting_create(0, 512);
    paint(&painting, 0x11223344);
    REQUIRE(usage_now().threads >= 5); /* these two, the queue's, and two workers */
    require_that_other_threads_have_all_cores();
    gpu_close();
}
