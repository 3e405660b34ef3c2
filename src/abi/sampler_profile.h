/*
 * Finds the routine that a roaming image site mostly calls, by Boyer and Moore's majority vote with one vote a call.
 * The result only steers inlining, so votes may get lost between threads.
 */
#pragma once

#include "abi/abi.h"

struct site_poll {
    const struct runner *_Atomic leader, *_Atomic winner;
    _Atomic uint32_t lead;
};

struct site_polls {
    _Atomic uint32_t open; /* a bit for each site that has no winner yet */
    uint32_t winning_lead;
    struct site_poll sites[MAX_IMAGE_SITES];
};

static inline void site_polls_vote(struct site_polls *polls, unsigned site, const struct runner *routine)
{
    struct site_poll *poll = &polls->sites[site];
    uint32_t lead = atomic_load_explicit(&poll->lead, memory_order_relaxed);
    if (!lead)
        poll->leader = routine;
    lead = poll->leader == routine ? lead + 1 : MAX(lead, 1) - 1;
    atomic_store_explicit(&poll->lead, lead, memory_order_relaxed);

    const struct runner *none = NULL;
    if (lead >= polls->winning_lead && atomic_compare_exchange_strong(&poll->winner, &none, routine))
        polls->open &= ~(1U << site);
}
