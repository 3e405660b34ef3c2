#include "icd/wsi/refresh.h"

#include <errno.h>
#include <pthread.h>
#include <time.h>

#include "os/cpu.h"
#include "util/options.h"

#define SECOND UINT64_C(1000000000)

void refresh_wait(struct refresh *refresh, uint32_t share)
{
    /* A retired swapchain may present to the surface on another queue. */
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    unsigned rate = options_get()->refresh_rate;
    if (!rate)
        return;
    uint64_t length = SECOND / rate;

    pthread_mutex_lock(&lock);
    uint64_t now = cpu_nanoseconds() / length;
    uint64_t period = MAX(now, refresh->period + (refresh->count >= share));
    *refresh = (struct refresh){period, period == refresh->period ? refresh->count + 1 : 1};
    pthread_mutex_unlock(&lock);

    struct timespec start = {(time_t)(period * length / SECOND), (long)(period * length % SECOND)};
    while (period > now && clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &start, NULL) == EINTR)
        ;
}
