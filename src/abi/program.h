/* What the queue and the rasterizer need to run a program: its entry point, and its working memory. */
#pragma once

#include <stdatomic.h>

#include "abi/abi.h"
#include "abi/sampler_profile.h"
#include "ir/ir.h"
#include "os/pages.h"

/* Tells all shaders of a device to stop. Loops test it only if TUFF_TIMEOUT is set. */
struct stop_signal {
    atomic_bool is_set;

    /* The first shader that breaks out of a loop sets these. Read the names only once the threads have finished. */
    atomic_bool is_blamed;
    const char *stage, *pipeline;
};

struct program_code {
    struct entry_point *entry_point;
    uint32_t width;                    /* how many lanes it runs at a time */
    size_t frame_bytes, private_bytes; /* for all subgroups that can be in flight */
    routine_finder *find_routine;
    bounds_checker *check_bounds;
    void *context;
    struct stop_signal *stop;
    const char *stage_name;
    _Atomic uint64_t *invocations;   /* if set, callers add the invocations that they run */
    struct sampler_profile *profile; /* if set, each run adds a vote for its bindless sites */
};

/*
 * Fills in the common part of a call, and grows the thread's memory if need be. Returns false when out of memory or
 * stopped. The memory holds, in this order, the routine arguments, the workgroup window, the frames that are kept
 * across barriers, and private arrays.
 */
static inline bool program_prepare_call(struct shader_call *call, const struct program_code *code,
                                        const struct shader_bindings *bindings, struct pages *memory)
{
    size_t window = sizeof(struct routine_arguments);
    size_t frames = window + IR_WINDOW_BYTES;
    size_t private = frames + code->frame_bytes;
    if (code->stop->is_set || !pages_reserve(memory, private + code->private_bytes + OVERREAD_BYTES))
        return false;
    uint8_t *bytes = memory->bytes;
    *call = (struct shader_call){
        .bindings = bindings,
        .memory = {(struct routine_arguments *)bytes, bytes + window, bytes + frames, bytes + private},
        .find_routine = code->find_routine,
        .check_bounds = code->check_bounds,
        .context = code->context,
        .is_stopped = &code->stop->is_set,
    };
    return true;
}

/* Runs the program. `call` is the structure of its stage, which begins with a struct shader_call. */
static inline void program_run(const struct program_code *code, const void *call)
{
    const struct shader_call *shader = call;
    const struct entry_point **routines = shader->memory.arguments->last_routines;
    uint32_t profiled_sites = code->profile ? code->profile->open : 0;
    for_each_bit(site, profiled_sites)
        routines[site] = NULL;

    atomic_load_explicit(&code->entry_point->function, memory_order_acquire)(call, code->entry_point);

    for_each_bit(site, profiled_sites)
        if (routines[site])
            sampler_profile_vote(code->profile, site, routines[site]);
    if (UNLIKELY(shader->has_left_loop) && !atomic_exchange(&code->stop->is_blamed, true)) {
        code->stop->stage = code->stage_name;
        code->stop->pipeline = shader->bindings->name;
    }
}

/* The count decides when the program is worth a hot variant. */
static inline void program_count_invocations(const struct program_code *code, uint64_t invocations)
{
    if (code->invocations)
        atomic_fetch_add_explicit(code->invocations, invocations, memory_order_relaxed);
}
