/*
 * Each value has a register with all its lanes, uniform or not. Values of up to 32 bits are extended with zeros.
 * A step is an instruction with its registers and its handler looked up.
 */
#pragma once

#include "interpreter/interpreter.h"

#define LANE_COUNT SUBGROUP_SIZE

/* A register of 32-bit lanes. One of 64-bit lanes takes two. */
union vector_register {
    _Alignas(32) uint32_t words[LANE_COUNT];
    int32_t ints[LANE_COUNT];
    float floats[LANE_COUNT];
    uint16_t halves[2 * LANE_COUNT];
};

struct operand {
    uint32_t cell;
    uint8_t bits; /* 0: absent */
    bool is_uniform;
};

struct step;

struct machine {
    union vector_register *cells;
    uint32_t mask, all_lanes;
    const void *argument;
    uint64_t step_count;
};

/* Returns the next step, or NULL to stop. */
typedef const struct step *handler(struct machine *m, const struct step *step);

struct step {
    handler *run;
    struct operand result;
    uint32_t cells[3]; /* of the first sources */
    uint8_t op;
    bool is_divergent;
    int32_t offset_stride; /* of an access whose offset is lane-linear */
    uint32_t source_count;
    const struct operand *sources;
    uint64_t imm;

    /* Control flow. */
    const struct step *exit;      /* the end of the construct that it opens, or else of the one that it is in */
    const struct step *opener;    /* of an end, a jump or a result */
    const struct operand *merges; /* of a block or loop */
    uint32_t merge_count;
};

struct bytecode {
    const struct step *steps;
    const union vector_register *constants; /* the first cells */
    uint32_t constant_cells, cell_count, width;
};

static inline uint32_t cells_for(unsigned bits)
{
    return bits == 64 ? 2 : 1;
}

static inline uint64_t read_lane(const struct machine *m, struct operand operand, unsigned lane)
{
    const union vector_register *cell = &m->cells[operand.cell];
    return operand.bits == 64 ? ((const uint64_t *)cell)[lane] : cell->words[lane];
}

static inline void write_lane(struct machine *m, struct operand operand, unsigned lane, uint64_t value)
{
    union vector_register *cell = &m->cells[operand.cell];
    if (operand.bits == 64)
        ((uint64_t *)cell)[lane] = value;
    else
        cell->words[lane] = (uint32_t)value;
}

static inline void write_all_lanes(struct machine *m, struct operand operand, uint64_t value)
{
    union vector_register *cell = &m->cells[operand.cell];
    if (operand.bits == 64) {
        for (unsigned lane = 0; lane < LANE_COUNT; lane++)
            ((uint64_t *)cell)[lane] = value;
    } else {
        for (unsigned lane = 0; lane < LANE_COUNT; lane++)
            cell->words[lane] = (uint32_t)value;
    }
}

/* A bit for each lane of a boolean. */
uint32_t interpreter_true_lanes(const union vector_register *boolean);

/* Each gives NULL for a step that is not of its kind. */
handler *interpreter_arithmetic_handler(const struct step *step);
handler *interpreter_memory_handler(const struct step *step);
handler *interpreter_control_handler(const struct step *step);

/* After the last step. */
handler interpreter_stop;
