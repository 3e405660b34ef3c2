/* What the files of src/pipeline share of a compiler. */
#pragma once

#include "pipeline/shader.h"
#include "util/background.h"
#include "util/tuning.h"

enum { RECENT_ROUTINES = 256 };

struct routine;
struct translation;

struct compiler {
    const struct compile_options *options;
    unsigned threads;
    bool uses_disk;
    struct background *background;
    struct stop_signal stop;
    atomic_bool has_failed;

    pthread_mutex_t lock;
    pthread_cond_t work_ended; /* a translation or a compile has */
    struct map shaders;        /* by key */
    struct map originals;      /* shaders by their content */
    struct translation *in_flight;
    struct shader *empty_fragment; /* its record holds the image routines too */

    /* A ring of the shaders that pipelines let go of last, in case they come back. */
    struct shader *idle[TUNE_IDLE_SHADERS];
    uint32_t next_idle;

    pthread_mutex_t routine_lock;
    struct map routines;
    struct routine *_Atomic recent_routines[RECENT_ROUTINES]; /* a direct-mapped cache that needs no lock */

    /* TUFF_DEBUG=bounds, under `lock`. */
    struct map reported_places;
    struct addressed_range *ranges;
};

/* Runs `work` on a deep stack, in the driver's floating-point state, with an arena whose failures become the result. */
VkResult compiler_run_guarded(VkResult (*work)(struct arena *arena, void *context), void *context);

/* Whether an option asks that no program be interpreted. */
bool compiler_is_eager(void);

/* Has the entry written to the disk cache, which must be on. */
void compiler_store_later(struct compiler *compiler, struct cache_entry *entry);

shader_aborter compiler_abort_shaders;

/* shader.c */
struct shader *shader_create_empty(struct compiler *compiler);
void shader_free(void *pointer);

/* program.c */
void program_free(void *pointer);

/* routines.c */
routine_finder routine_find;
void routine_free(void *pointer);

/* The keys that a routine from routine_find() was made for. NULL gives zeros. */
struct site_key routine_site_key(const struct entry_point *entry_point);

/* bounds_violations.c */
bounds_checker bounds_check_access;
void bounds_forget_violations(struct compiler *compiler);
