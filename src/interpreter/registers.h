/*
 * Where the interpreter keeps each value. Its registers are an array of cells, each of which holds 32 bits for every
 * lane, whether the value is uniform or not. Narrower values are extended with zeros, and 64-bit ones take two cells.
 */
#pragma once

#include "ir/divergence.h"

#define LANE_COUNT SUBGROUP_SIZE

union cell {
    _Alignas(CACHE_LINE) uint32_t words[LANE_COUNT];
    uint16_t halves[2 * LANE_COUNT];
};

struct operand {
    uint32_t offset; /* of its first cell, in bytes */
    uint8_t bits;    /* 0: absent */
    bool is_uniform;
};

/* The registers that the jumps to a block or loop write: one for each result or param. Unused ones are absent. */
struct merges {
    struct operand *operands;
    uint32_t count;
};

struct register_plan {
    const struct ir_divergence *lanes;
    struct operand *operands; /* of each value. An opener's first word holds the lanes that wait at its end. */
    struct merges *merges;    /* of each block and loop */
    uint32_t constant_bytes;  /* the constants come first */
    uint32_t outer_bytes;     /* what is in use when `subgroups` begins */
    uint32_t bytes;
};

/* The same program always gets the same plan. */
struct register_plan interpreter_plan_registers(struct arena *arena, const struct ir_program *program);

static inline uint32_t register_bytes(unsigned bits)
{
    return (bits == 64 ? 2 : 1) * sizeof(union cell);
}

/* The components of a load follow one another. */
static inline struct operand operand_component(struct operand first, unsigned index)
{
    first.offset += index * register_bytes(first.bits);
    return first;
}

/* What the program of an outlined loop is called with. */
struct loop_call {
    const void *argument;  /* of the interpreted program */
    uint8_t *registers;    /* of the first subgroup; the others follow */
    const uint32_t *masks; /* the active lanes of each subgroup */
    uint8_t *frames;       /* for a loop with barriers */
};
