/*
 * What a program's first runs show of its images, so that a hot variant can inline what matters: how often each
 * operation runs, and which routine each bindless site calls most.
 *
 * The latter is Boyer and Moore's majority vote, with one vote for each run of the program: a vote for the leader adds
 * to its lead, any other takes from it, and at a lead of 0 the next candidate takes over. Threads may overwrite one
 * another's votes, which is harmless because the result changes only speed.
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

    /* Counts may be lost between threads too. */
    _Atomic uint32_t counted_ops; /* 0 if the shader counts none, or once enough has been counted */
    _Atomic uint64_t vectors, lanes_left;
    _Atomic uint32_t call_counts[MAX_NUMBERED_IMAGE_OPS];
};

/* Adds the calls of one run of `invocations`, which went in vectors of `width`. */
static inline void sampler_profile_count(struct sampler_profile *profile, const uint32_t *calls, uint32_t op_count,
                                         uint64_t invocations, uint32_t width)
{
    for (uint32_t i = 0; i < op_count; i++) {
        if (!calls[i])
            continue;
        uint64_t sum = (uint64_t)atomic_load_explicit(&profile->call_counts[i], memory_order_relaxed) + calls[i];
        atomic_store_explicit(&profile->call_counts[i], (uint32_t)MIN(sum, UINT32_MAX), memory_order_relaxed);
    }
    atomic_fetch_add_explicit(&profile->vectors, divide_up(invocations, width), memory_order_relaxed);
    uint64_t left = atomic_load_explicit(&profile->lanes_left, memory_order_relaxed);
    atomic_store_explicit(&profile->lanes_left, left - MIN(left, invocations), memory_order_relaxed);
    if (left <= invocations)
        profile->counted_ops = 0;
}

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
