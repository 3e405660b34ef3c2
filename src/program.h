/* A compiled program as those who run it see it, and the working memory that it needs. */
#pragma once

#include <stdatomic.h>

#include "abi.h"
#include "ir/ir.h"
#include "util/pages.h"

struct program_code {
    struct runner *runner;
    uint32_t width;
    size_t frame_bytes, private_bytes; /* for all subgroups that can be under way */
    routine_finder *find_routine;
    void *routine_context;
    _Atomic uint64_t *heat; /* if set, those who run the program add how many invocations they ran */
};

/* Fills in a call's first member, and grows the thread's memory if need be. False when out of memory. */
static inline bool program_prepare_call(struct shader_call *call, const struct program_code *code,
                                        const struct shader_bindings *bindings, struct pages *memory)
{
    size_t window = sizeof(struct mailbox), frames = window + IR_WINDOW_BYTES, private = frames + code->frame_bytes;
    if (!pages_reserve(memory, private + code->private_bytes + OVERREAD_BYTES))
        return false;
    uint8_t *bytes = memory->bytes;
    *call = (struct shader_call){
        .bindings = bindings,
        .memory = {(struct mailbox *)bytes, bytes + window, bytes + frames, bytes + private},
        .find_routine = code->find_routine,
        .routine_context = code->routine_context,
    };
    return true;
}

static inline void program_run(const struct program_code *code, const void *call)
{
    atomic_load_explicit(&code->runner->function, memory_order_acquire)(call, code->runner);
}

static inline void program_add_heat(const struct program_code *code, uint64_t invocations)
{
    if (code->heat)
        atomic_fetch_add_explicit(code->heat, invocations, memory_order_relaxed);
}
