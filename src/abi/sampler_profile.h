/*
 * Finds the routine that a roaming image site mostly calls, by Boyer and Moore's majority vote with one vote a call.
 * The result only steers inlining, so votes may get lost between threads.
 */
#pragma once

#include "abi/abi.h"

struct site_profile {
    const struct entry_point *_Atomic leader, *_Atomic winner;
    _Atomic uint32_t lead;
};

struct sampler_profile {
    _Atomic uint32_t open; /* a bit for each site that has no winner yet */
    uint32_t winning_lead;
    struct site_profile sites[MAX_IMAGE_SITES];
};

static inline void sampler_profile_vote(struct sampler_profile *profile, unsigned site,
                                        const struct entry_point *routine)
{
    struct site_profile *poll = &profile->sites[site];
    uint32_t lead = atomic_load_explicit(&poll->lead, memory_order_relaxed);
    if (!lead)
        poll->leader = routine;
    lead = poll->leader == routine ? lead + 1 : MAX(lead, 1) - 1;
    atomic_store_explicit(&poll->lead, lead, memory_order_relaxed);

    const struct entry_point *none = NULL;
    if (lead >= profile->winning_lead && atomic_compare_exchange_strong(&poll->winner, &none, routine))
        profile->open &= ~(1U << site);
}
