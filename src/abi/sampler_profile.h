/*
 * Finds the routine that a bindless image site calls most, so that a hot variant can inline it.
 *
 * This is Boyer and Moore's majority vote, with one vote for each run of the program: a vote for the leader adds to its
 * lead, any other takes from it, and at a lead of 0 the next candidate takes over. Threads may overwrite one another's
 * votes, which is harmless because the result changes only speed.
 */
#pragma once

#include "abi/abi.h"

struct site_profile {
    const struct entry_point *_Atomic leader, *_Atomic winner;
    _Atomic uint32_t lead;
};

struct sampler_profile {
    _Atomic uint32_t open; /* a bit for each site that has no winner yet */
    uint32_t winning_lead; /* the lead at which the leader becomes the winner, for good */
    struct site_profile sites[MAX_IMAGE_SITES];
};

static inline void sampler_profile_vote(struct sampler_profile *profile, unsigned site,
                                        const struct entry_point *routine)
{
    assert(site < MAX_IMAGE_SITES);
    struct site_profile *tally = &profile->sites[site];
    uint32_t lead = atomic_load_explicit(&tally->lead, memory_order_relaxed);
    if (!lead)
        tally->leader = routine;
    lead = tally->leader == routine ? lead + 1 : MAX(lead, 1) - 1;
    atomic_store_explicit(&tally->lead, lead, memory_order_relaxed);

    const struct entry_point *none = NULL;
    if (lead >= profile->winning_lead && atomic_compare_exchange_strong(&tally->winner, &none, routine))
        profile->open &= ~(1U << site);
}
