/* Runs a generated program one lane after another. */
#pragma once

#include "generate.h"
#include "ir/divergence.h"

struct memory {
    uint32_t inputs[INPUT_WORDS];
    uint32_t outputs[SUBGROUP_SIZE][WORDS_PER_LANE];
};

struct memory first_memory(uint32_t seed);

/* Returns NULL, or what went wrong. If `claims` are given, the lanes must also behave as those say. */
const char *evaluate_lanes(struct arena *arena, const struct ir_program *program, const struct ir_divergence *claims,
                           unsigned lane_count, struct memory *memory);
