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
    struct runner *runner;
    uint32_t width;
    size_t frame_bytes, private_bytes; /* for all subgroups that can be under way */
    routine_finder *find_routine;
    stray_reporter *report_stray;
    void *context;
    struct stop_signal *stop;
    const char *stage_name;
    _Atomic uint64_t *heat;   /* if set, those who run the program add how many invocations they ran */
    struct site_polls *polls; /* if set, each run votes */
};

/* Fills in a call's first member, and grows the thread's memory if need be. False when out of memory or stopped. */
static inline bool program_prepare_call(struct shader_call *call, const struct program_code *code,
                                        const struct shader_bindings *bindings, struct pages *memory)
{
    size_t window = sizeof(struct mailbox), frames = window + IR_WINDOW_BYTES, private = frames + code->frame_bytes;
    if (code->stop->is_set || !pages_reserve(memory, private + code->private_bytes + OVERREAD_BYTES))
        return false;
    uint8_t *bytes = memory->bytes;
    *call = (struct shader_call){
        .bindings = bindings,
        .memory = {(struct mailbox *)bytes, bytes + window, bytes + frames, bytes + private},
        .find_routine = code->find_routine,
        .report_stray = code->report_stray,
        .context = code->context,
        .is_stopped = &code->stop->is_set,
    };
    return true;
}

static inline void program_run(const struct program_code *code, const void *call)
{
    const struct shader_call *shader = call;
    const struct runner **routines = shader->memory.mailbox->last_routines;
    uint32_t polled_sites = code->polls ? code->polls->open : 0;
    for_each_bit(site, polled_sites)
        routines[site] = NULL;

    atomic_load_explicit(&code->runner->function, memory_order_acquire)(call, code->runner);

    for_each_bit(site, polled_sites)
        if (routines[site])
            site_polls_vote(code->polls, site, routines[site]);
    if (UNLIKELY(shader->has_left_loop) && !atomic_exchange(&code->stop->is_blamed, true)) {
        code->stop->stage = code->stage_name;
        code->stop->pipeline = shader->bindings->name;
    }
}

static inline void program_add_heat(const struct program_code *code, uint64_t invocations)
{
    if (code->heat)
        atomic_fetch_add_explicit(code->heat, invocations, memory_order_relaxed);
}
