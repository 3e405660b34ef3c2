/* The inside of a compiler. */
#pragma once

#include "pipeline/compiler.h"
#include "util/tuning.h"

enum { RECENT_ROUTINES = 256 };

struct routine;

/* Says that a thread is making the shader or program of this name. */
struct in_flight {
    struct hash name;
    struct in_flight *next;
};

struct compiler {
    const struct compile_options *options;
    struct pool *pool;
    bool uses_disk;
    pthread_mutex_t lock;
    struct map shaders;
    struct shader *empty_fragment;
    struct in_flight *in_flight;
    pthread_cond_t in_flight_ended;

    /* The last shaders that pipelines let go of, in case they come back. */
    struct shader *idle[TUNE_IDLE_SHADERS];
    uint32_t next_idle;

    pthread_mutex_t routine_lock;
    struct map routines;
    atomic_bool has_failed;
    struct routine *_Atomic recent_routines[RECENT_ROUTINES];

    struct stop_signal stop;

    /* TUFF_DEBUG=bounds, under `lock`. */
    struct map reported_places;
    struct addressed_range *ranges;
};

/* Runs `work` on a deep stack, in the driver's floating-point state, with an arena whose failures become the result. */
VkResult compiler_run_guarded(VkResult (*work)(struct arena *arena, void *context), void *context);

/* Waits until no other thread has a claim of the same name. A thread holds one claim at most. */
void in_flight_begin(struct compiler *compiler, struct in_flight *in_flight);
void in_flight_end(struct compiler *compiler, struct in_flight *in_flight);

/* How shaders, programs or image routines are made, and go to and from the caches. */
struct artifact_kind {
    VkResult (*make)(struct arena *arena, void *artifact, struct blob *packed);
    VkResult (*unpack)(struct arena *arena, void *artifact, struct blob packed);
    struct blob (*pack)(struct arena *arena, const void *artifact); /* only for artifact_offer() */
};

/* Completes `product` from the request's cache, from the disk, or by making it. */
VkResult artifact_obtain(const struct compiler *compiler, const struct artifact_kind *kind, struct hash name,
                         void *artifact, const struct compile_request *request);

/* Reports whether the request's cache has the product, and adds it if not. */
VkResult artifact_offer(const struct artifact_kind *kind, struct hash name, void *artifact, enum stage stage,
                        struct compile_request *request);

void program_free(void *pointer);
void routine_free(void *pointer);
routine_finder find_routine;
struct site_key
routine_site_key(const struct entry_point *entry_point); /* of what find_routine() gave; zeros for NULL */
bounds_checker check_bounds;
void bounds_forget_violations(struct compiler *compiler);
