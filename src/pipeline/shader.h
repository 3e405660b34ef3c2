/*
 * Shaders: optimised IR, which is all that creating a pipeline makes. Each is translated once for a device, and then
 * shared. Thread-safe.
 */
#pragma once

#include "lower/keys.h"
#include "pipeline/compiler.h"
#include "spirv/spirv.h"

enum { SHADER_NAME_BYTES = 80 };

struct shader {
    struct compiler *compiler;
    struct hash key;     /* of its source */
    struct hash content; /* of its IR */
    struct shader_ir ir;
    bool is_quick;       /* its programs are compiled with little effort, until they get hot */
    uint32_t references; /* under the compiler's lock */

    /*
     * Different sources often come to the same IR, as when a specialization constant does not matter to a stage. The
     * first such shader is the original of them all, itself included. Only an original uses the members that follow.
     */
    struct shader *original;
    struct fallible_arena memory; /* of the IR */
    struct code_record *record;
    pthread_mutex_t lock;
    struct map programs;
    char name[SHADER_NAME_BYTES]; /* under `lock` */
    struct code_name *code_names; /* under the compiler's lock */
};

struct stage_report {
    uint64_t nanoseconds;
    bool is_cache_hit, is_cache_miss; /* in the request's cache */
};

/* How one call wants its shaders found, and what it learns. */
struct compile_request {
    struct code_cache *cache; /* optional: searched before the disk, and given what it lacks */
    bool never_compiles;      /* fail with VK_PIPELINE_COMPILE_REQUIRED instead of translating */
    bool quick;               /* for new shaders */
    struct stage_report stages[STAGE_COUNT];
};

/* `module` is the hash of the SPIR-V, which itself is not read. */
struct hash shader_key(const struct spirv_source *source, struct hash module, bool quick);

/* Gives a shader with one more reference. Without `source->words`, it must be in memory or in a cache. */
VkResult shader_acquire(struct compiler *compiler, struct hash key, const struct spirv_source *source,
                        struct compile_request *request, struct shader **shader);

/* Both take NULL too. */
struct shader *shader_retain(struct shader *shader);
void shader_release(struct shader *shader);

/* The debug name in the labels of its code. Pipelines share shaders, and the last name given holds for all. */
void shader_set_name(struct shader *shader, const char *text);

/* Adds the shader's IR to a cache that lacks it. */
VkResult shader_add_to_cache(struct shader *shader, struct code_cache *cache);

/* From now on the cache and the shader each have the machine code of the other, with that of the image routines. */
VkResult shader_share_code(struct shader *shader, struct code_cache *cache);

/* Stands in where a draw has no fragment shader. It lasts as long as the compiler. */
struct shader *shader_empty_fragment(struct compiler *compiler);
