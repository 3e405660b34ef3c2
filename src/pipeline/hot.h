/*
 * Programs that have done much work earn variants: with their image operations inlined for the descriptors at hand,
 * and for fragments, one that takes a single large triangle. All give the same bits. A roaming site is inlined for the
 * keys that it has mostly met, and calls a routine for others.
 */
#pragma once

#include "pipeline/compiler.h"

struct hot_code {
    const struct program_code *code, *large_triangle_code;
};

struct hot_variant {
    struct site_key sites[MAX_IMAGE_SITES];
    _Atomic uint64_t invocations;
    struct program_code cold;                                 /* the plain program, heating this variant */
    struct program_code settled, settled_for_large_triangles; /* the final programs, which count no more */
    struct hot_code hot;
    atomic_bool is_hot;
};

/* Decides whether a new program can gain by heat, and how much it must have. */
void hot_prepare(struct program *program);

/* The best code for these bindings. It may compile first. */
struct hot_code hot_choose(struct program *program, const struct shader_bindings *bindings);
