/*
 * TUFF_REFRESH, which stands in for the vertical blank on surfaces that have none. It cuts the monotonic clock into
 * periods, which are the same for all surfaces, so a program with several windows waits only once in each.
 */
#pragma once

#include <stdint.h>

/* A surface's latest present. All zeros at first. */
struct refresh {
    uint64_t period; /* the number of the one in which it is shown */
    uint32_t count;  /* of the presents in that period */
};

/*
 * Sleeps until a period in which the surface has had fewer than `share` presents. So a program that is slower than the
 * rate never sleeps. Returns at once without TUFF_REFRESH.
 */
void refresh_wait(struct refresh *refresh, uint32_t share);
