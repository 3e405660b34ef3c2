#include "support/timing.h"

#include <stdlib.h>
#include <time.h>

#define MIN_FRAMES 3
#define MAX_FRAMES 65536
#define WARM_UP_SECONDS 0.3

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static size_t run_frames(void (*run_frame)(void), double seconds, double *durations)
{
    size_t count = 0;
    for (double total = 0; count < MIN_FRAMES || (total < seconds && count < MAX_FRAMES); count++) {
        double start = seconds_now();
        run_frame();
        durations[count] = seconds_now() - start;
        total += durations[count];
    }
    return count;
}

static int compare_durations(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double time_host_frames(void (*run_frame)(void), double seconds)
{
    static double durations[MAX_FRAMES];
    if (seconds < 0) {
        double start = seconds_now();
        run_frame();
        return 1000 * (seconds_now() - start);
    }
    run_frames(run_frame, WARM_UP_SECONDS, durations);
    size_t count = run_frames(run_frame, seconds, durations);
    qsort(durations, count, sizeof *durations, compare_durations);
    return 1000 * durations[count / 2];
}

static void (*record_timed_frame)(VkCommandBuffer commands);

static void run_device_frame(void)
{
    VkCommandBuffer commands = commands_begin();
    record_timed_frame(commands);
    commands_run(commands);
}

double time_frames(void (*record_frame)(VkCommandBuffer commands), double seconds)
{
    record_timed_frame = record_frame;
    return time_host_frames(run_device_frame, seconds);
}
