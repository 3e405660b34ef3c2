/* How the queue and the rasterizer run a program, whichever tier its code is in. */
#pragma once

#include <stdatomic.h>

#include "abi/abi.h"
#include "abi/sampler_profile.h"
#include "ir/ir.h"
#include "os/pages.h"
#include "util/holes.h"

/* Tells all shaders of a device to stop. Loops test it only if TUFF_TIMEOUT is set, or a shader may abort. */
struct stop_signal {
    atomic_bool is_set;

    /* The first shader that aborts or breaks out of a loop sets these. Read the others once its threads have finished.
     */
    atomic_bool is_blamed;
    const char *stage, *pipeline;
    bool has_aborted;
    uint8_t *message; /* of the abort; NULL if there was no memory for it */
    uint64_t message_bytes;
};

/* A program's bytecode, or its machine code. It does not change once it has been published. */
struct program_code {
    struct entry_point entry_point;
    uint32_t width;       /* how many lanes it runs at a time */
    uint32_t subgroups;   /* that can be in flight at once */
    uint32_t frame_bytes; /* that each of them keeps across barriers */
    bool takes_one_triangle;
    bool counts_calls; /* of its image operations; see abi/sampler_profile.h */
};

/*
 * Where a draw or dispatch finds the best code so far for one of its programs. Better code may take its place between
 * any two calls, and gives the same bits. For the rasterizer it matters that the new code is never wider, unless it
 * takes one triangle at a time. src/pipeline/tiers.c fills the slots.
 */
struct program_slot {
    struct program_code *_Atomic code; /* NULL before the first call */
    atomic_bool is_final;              /* no better code will come, so nothing needs counting */
    _Atomic uint64_t in_sight;         /* invocations that are about to come, until `account` takes note of them */

    /* Finds the first code. NULL when out of memory. */
    struct program_code *(*start)(struct program_slot *slot);

    /* Follows each call. It may ask for better code, and waits for that if waiting is quicker than going on. */
    void (*account)(struct program_slot *slot, const struct program_code *code, uint64_t invocations);

    uint32_t private_bytes; /* of a subgroup */
    const struct shader_helpers *helpers;
    void *context;
    struct stop_signal *stop;
    const char *stage_name;
    struct sampler_profile *profile; /* if set, each run adds to it */
};

/* Announces work, so that the tier can be chosen for all of it. A rough figure will do. */
static inline void program_expect(struct program_slot *slot, uint64_t invocations)
{
    if (!atomic_load_explicit(&slot->is_final, memory_order_relaxed) && invocations)
        atomic_fetch_add_explicit(&slot->in_sight, invocations, memory_order_relaxed);
}

/* No later call of the slot's general code is wider than this. */
static inline uint32_t program_width(struct program_slot *slot)
{
    const struct program_code *code = atomic_load_explicit(&slot->code, memory_order_acquire);
    return code ? code->width : SUBGROUP_SIZE;
}

/*
 * Chooses the code for one call, fills in the call's common part except for the view, and grows the thread's memory if
 * need be. Returns NULL when out of memory or stopped. The memory holds, in this order, the routine arguments, the
 * workgroup window, the frames that are kept across barriers, and private arrays.
 */
static inline struct program_code *program_prepare_call(struct shader_call *call, struct program_slot *slot,
                                                        const struct shader_bindings *bindings, struct pages *memory)
{
    struct program_code *code = atomic_load_explicit(&slot->code, memory_order_acquire);
    if (UNLIKELY(slot->stop->is_set || (!code && !(code = slot->start(slot)))))
        return NULL;
    size_t window = sizeof(struct routine_arguments);
    size_t frames = window + IR_WINDOW_BYTES;
    size_t private = frames + (size_t)code->subgroups * code->frame_bytes;
    if (!pages_reserve(memory, private + (size_t)code->subgroups * slot->private_bytes + OVERREAD_BYTES))
        return NULL;
    uint8_t *bytes = memory->bytes;
    *call = (struct shader_call){
        .bindings = bindings,
        .memory = {(struct routine_arguments *)bytes, bytes + window, bytes + frames, bytes + private},
        .helpers = slot->helpers,
        .context = slot->context,
        .is_stopped = &slot->stop->is_set,
        .view = call->view,
    };
    call->memory.arguments->holes = hole_map;
    return code;
}

/* Runs the code that program_prepare_call() gave. `call` begins the structure of its stage. */
static inline void program_run(struct program_slot *slot, struct program_code *code, const struct shader_call *call,
                               uint64_t invocations)
{
    const struct entry_point **routines = call->memory.arguments->last_routines;
    uint32_t profiled_sites = slot->profile ? slot->profile->open : 0;
    for_each_bit(site, profiled_sites)
        routines[site] = NULL;
    uint32_t counted_ops = slot->profile && code->counts_calls ? slot->profile->counted_ops : 0;
    if (counted_ops)
        memset(call->memory.arguments->call_counts, 0, counted_ops * sizeof(uint32_t));

    atomic_load_explicit(&code->entry_point.function, memory_order_relaxed)(call, &code->entry_point);

    for_each_bit(site, profiled_sites)
        if (routines[site])
            sampler_profile_vote(slot->profile, site, routines[site]);
    if (counted_ops)
        sampler_profile_count(slot->profile, call->memory.arguments->call_counts, counted_ops, invocations,
                              code->width);
    if (UNLIKELY(call->has_left_loop) && !atomic_exchange(&slot->stop->is_blamed, true)) {
        slot->stop->stage = slot->stage_name;
        slot->stop->pipeline = call->bindings->name;
    }
    if (!atomic_load_explicit(&slot->is_final, memory_order_relaxed))
        slot->account(slot, code, invocations);
}
