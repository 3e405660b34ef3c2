/* Programs: a shader with the fixed function of one key around it. Finding one costs a hash, and makes no code. */
#pragma once

#include "pipeline/code.h"

/* The forms in which a program's code comes. All give the same bits. */
enum program_form {
    FORM_INTERPRETED,    /* always a whole subgroup wide, which halves the interpreter's steps on AVX2 */
    FORM_GENERAL,        /* calls routines for its image operations, and so suits any descriptors */
    FORM_HOT,            /* has them inlined, for the keys of some descriptors */
    FORM_LARGE_TRIANGLE, /* a hot fragment program that takes one triangle at a time, whose data is then uniform */
};

struct program_source {
    struct code_source source;
    const struct program *program;
    enum program_form form;
    const struct site_key *sites; /* of a hot form */
};

struct program {
    struct shader *shader; /* an original */
    struct stage_key key;
    struct program_source interpreted_source, general_source;
    struct interpreted_code interpreted;
    struct compiled_code general;

    /* See tiers.c. */
    _Atomic uint64_t interpreted_invocations;
    struct sampler_profile profile;
    struct map variants; /* under the shader's lock */
    struct variant *_Atomic last_variant;
};

/* A key with only its width filled in. */
struct stage_key program_plain_key(const struct shader *shader);

/* The program lasts as long as its shader. */
VkResult program_find(struct shader *given, const struct stage_key *key, struct program **found);

/* Compiles the general form if need be, and adds its machine code to a cache. For a thread of the application. */
VkResult program_add_to_cache(struct program *program, struct code_cache *cache);

static inline uint32_t program_site_count(const struct program *program)
{
    return program->shader->ir.info.site_count;
}

/* Sets up the source and the compiled code of a form. `sites` must last as long as they do. */
void program_init_form(const struct program *program, enum program_form form, const struct site_key *sites,
                       struct program_source *source, struct compiled_code *compiled);
