/* A compiled program as those who run it see it, and the working memory that it needs. */
#pragma once

#include <stdatomic.h>

#include "abi/abi.h"
#include "abi/sampler_profile.h"
#include "ir/ir.h"
#include "os/pages.h"

/* Ends all shaders of a device. Loops look at it only if a timeout is set. */
struct stop_signal {
    atomic_bool is_set, is_blamed;
    const char *stage, *pipeline; /* of the first shader to leave a loop for it; read them once the threads are done */
};

struct program_code {
    struct entry_point *entry_point;
    uint32_t width;
    size_t frame_bytes, private_bytes; /* for all subgroups that can be under way */
    routine_finder *find_routine;
    bounds_checker *check_bounds;
    void *context;
    struct stop_signal *stop;
    const char *stage_name;
    _Atomic uint64_t *invocations;   /* if set, those who run the program add how many invocations they ran */
    struct sampler_profile *profile; /* if set, each run votes */
};

/* Fills in a call's first member, and grows the thread's memory if need be. False when out of memory or stopped. */
static inline bool program_prepare_call(struct shader_call *call, const struct program_code *code,
                                        const struct shader_bindings *bindings, struct pages *memory)
{
    size_t window = sizeof(struct routine_arguments), frames = window + IR_WINDOW_BYTES,
           private = frames + code->frame_bytes;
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

static inline void program_count_invocations(const struct program_code *code, uint64_t invocations)
{
    if (code->invocations)
        atomic_fetch_add_explicit(code->invocations, invocations, memory_order_relaxed);
}
