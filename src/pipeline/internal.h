/* The inside of a compiler. */
#pragma once

#include "pipeline/compiler.h"

enum { IDLE_SHADERS = 64, RECENT_ROUTINES = 256 };

struct routine;

struct compiler {
    struct pool *pool;
    pthread_mutex_t lock;
    struct map shaders;
    struct shader *empty_fragment;

    /* The last shaders that pipelines let go of, in case they come back. */
    struct shader *idle[IDLE_SHADERS];
    uint32_t next_idle;

    pthread_mutex_t routine_lock;
    struct map routines;
    atomic_bool has_failed;
    const struct routine *_Atomic recent_routines[RECENT_ROUTINES];
};

/* Runs `work` in the driver's floating-point state, with an arena whose failures become the result. */
VkResult run_guarded(VkResult (*work)(struct arena *arena, void *context), void *context);

/* Optimises, compiles and loads a program. */
VkResult load_program(struct arena *arena, const struct ir_program *lowered, const char *name,
                      struct machine_code *code);
VkResult load_code(const char *name, struct machine_code *code);
void unload_code(const struct machine_code *code);

void program_free(void *program);
void routine_free(void *routine);
routine_finder find_routine;
