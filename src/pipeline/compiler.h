/* A device's compiler. It makes each shader and each program once, and shares them. Thread-safe. */
#pragma once

#include "abi/program.h"
#include "cache/memory_cache.h"
#include "lower/keys.h"
#include "pipeline/code.h"
#include "spirv/spirv.h"
#include "util/pool.h"

struct compiler;

/* NULL when out of memory. */
struct compiler *compiler_create(const struct compile_options *options, struct pool *pool, bool uses_disk);
void compiler_destroy(struct compiler *compiler);

/* True once a running shader has had to do without an image routine. */
bool compiler_has_failed(const struct compiler *compiler);

struct stop_signal *compiler_stop_signal(struct compiler *compiler);

/* Memory that TUFF_DEBUG=bounds lets device addresses reach, for as long as it is listed. */
struct addressed_range {
    struct addressed_range *next, **link;
    uintptr_t start, end;
};

void compiler_list_range(struct compiler *compiler, struct addressed_range *range);
void compiler_unlist_range(struct compiler *compiler, struct addressed_range *range);

/* Optimised IR, with the programs that have been made of it. */
struct shader {
    struct compiler *compiler;
    struct hash name;             /* of its source */
    struct hash content;          /* of its IR: different sources often come to the same, and then share cached code */
    struct fallible_arena memory; /* of the IR */
    struct shader_ir ir;
    bool is_quick;       /* its programs are compiled with little effort, until they get hot */
    uint32_t references; /* under the compiler's lock */

    pthread_mutex_t lock;
    struct map programs;
};

struct program {
    struct shader *shader;
    struct stage_key key;
    struct code body;
    struct program_code code;

    /* See hot.h. */
    _Atomic uint64_t invocations;
    uint64_t hot_threshold;
    struct sampler_profile profile;
    struct map variants; /* under the shader's lock */
    struct hot_variant *_Atomic last_variant;
};

struct stage_report {
    uint64_t nanoseconds;
    uint32_t cache_hits, cache_misses; /* of the shader and the program, in the request's cache */
};

/* How one call wants its shaders and programs found, and what it learns. */
struct compile_request {
    struct code_cache *cache; /* optional: searched before the disk, and given what it lacks */
    bool never_compiles;      /* fail with VK_PIPELINE_COMPILE_REQUIRED instead */
    bool quick;               /* for new shaders */
    struct stage_report stages[STAGE_COUNT];
};

/* `module` is the hash of the SPIR-V, which itself is not read. */
struct hash shader_key(const struct spirv_source *source, struct hash module, bool quick);

/* Without `source->words`, the shader must be in memory or in a cache. */
VkResult shader_acquire(struct compiler *compiler, struct hash name, const struct spirv_source *source,
                        struct compile_request *request, struct shader **shader);
struct shader *shader_retain(struct shader *shader);
void shader_release(struct shader *shader);

/* Stands in where a draw has no fragment shader. It lasts as long as the compiler. */
struct shader *compiler_empty_fragment_shader(struct compiler *compiler);

struct program_request {
    struct shader *shader; /* NULL: skipped */
    struct stage_key key;
    struct program *program; /* the result; it lasts as long as its shader */
    VkResult result;
    uint64_t nanoseconds;
};

/* Compiles what is missing in parallel. `request` may be NULL. */
VkResult compiler_find_programs(struct program_request *orders, uint32_t count, struct compile_request *request);

/* These add a shader or a program to the request's cache, or report that it is there. */
VkResult shader_offer(struct shader *shader, struct compile_request *request);
VkResult program_offer(struct program *program, struct compile_request *request);

enum listing { LISTING_SHADER, LISTING_PROGRAM, LISTING_LLVM, LISTING_ASSEMBLY, LISTING_COUNT };

/* Texts in `memory`, for which the program is compiled once more. Without a program, only the first is set. */
VkResult compiler_list_stage(struct fallible_arena *memory, const struct shader *shader, const struct program *program,
                             const char *texts[LISTING_COUNT]);

/* A key with only its width filled in. */
struct stage_key program_plain_key(const struct shader *shader);
