/* Runs a generated program one lane after another. */
#pragma once

#include "generate.h"
#include "ir/lanes.h"

enum { LANE_COUNT = 5 };

struct memory {
    uint32_t inputs[INPUT_WORDS];
    uint32_t outputs[LANE_COUNT][WORDS_PER_LANE];
};

/* Returns NULL, or what went wrong. If `claims` are given, the lanes must also behave as those say. */
const char *interpret(struct arena *arena, const struct ir_program *program, const struct ir_lanes *claims,
                      struct memory *memory);
