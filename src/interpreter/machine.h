/* The interpreter's state, and its steps. A step is an instruction with its registers and its handler looked up. */
#pragma once

#include <stdatomic.h>

#include "interpreter/interpreter.h"
#include "interpreter/registers.h"

struct step;

/* The state of one call. Under `subgroups`, the first two members are those of the subgroup whose turn it is. */
struct machine {
    uint8_t *registers;
    uint32_t mask;
    uint32_t all_lanes;
    const void *argument;
    const struct bytecode *bytecode;
    uint64_t nanoseconds;       /* the estimated time so far */
    uint64_t budget_start;      /* when the call began, or last handed a loop over */
    const struct step *gathers; /* a loop with barriers, on whose back edge all subgroups are to stop */
    bool is_first_turn;         /* no subgroup has run yet in this round */
    bool is_out_of_memory;
};

/* Returns the next step, or NULL to stop. */
typedef const struct step *handler(struct machine *m, const struct step *step);

/* What hand-over needs to know of a loop. */
struct loop {
    ir_value value;
    bool has_barrier;
    uint64_t budget;      /* the time after which a call hands this loop over */
    atomic_bool has_code; /* some call has handed it over before */
};

struct construct {
    const struct step *end;
    struct merges merges;
    bool is_divergent;
    struct loop loop;
};

struct step {
    handler *run;
    uint32_t offsets[3]; /* of the first sources */
    struct operand result;
    uint8_t op;
    uint8_t source_bits; /* of the last source */
    uint32_t source_count;
    union {
        int32_t offset_stride; /* of an access whose offset is lane-linear */
        uint32_t nanoseconds;  /* of control flow: the time of this step and of the straight run that leads to it */
    };
    const struct operand *sources;
    union {
        uint64_t imm;
        const struct step *exit; /* of a jump or an end: the end of the construct around it */
    };
    union {
        struct construct *construct; /* of an opener */
        const struct step *opener;   /* of an end, a jump or a param */
    };
};

struct bytecode {
    const struct step *steps;
    const uint8_t *constants;
    uint32_t constant_bytes, outer_bytes, register_bytes; /* as in struct register_plan */
    uint32_t width;
    struct bytecode_options options;
};

/* A handler, and roughly how long it takes. */
struct implementation {
    handler *run;
    uint32_t nanoseconds;
};

/* Each gives a NULL handler for a step that is not of its kind. */
struct implementation interpreter_implement_arithmetic(const struct step *step);
struct implementation interpreter_implement_memory(const struct step *step);
struct implementation interpreter_implement_control(const struct step *step);

/* Follows the last step. */
handler interpreter_stop;

static ALWAYS_INLINE void *register_at(const struct machine *m, uint32_t offset)
{
    return __builtin_assume_aligned(m->registers + offset, sizeof(union cell));
}

static ALWAYS_INLINE uint32_t *words_at(const struct machine *m, uint32_t offset)
{
    return register_at(m, offset);
}

static inline uint64_t read_lane(const struct machine *m, struct operand operand, unsigned lane)
{
    const void *lanes = register_at(m, operand.offset);
    return operand.bits == 64 ? ((const uint64_t *)lanes)[lane] : ((const uint32_t *)lanes)[lane];
}

static inline void write_lane(struct machine *m, struct operand operand, unsigned lane, uint64_t value)
{
    void *lanes = register_at(m, operand.offset);
    if (operand.bits == 64)
        ((uint64_t *)lanes)[lane] = value;
    else
        ((uint32_t *)lanes)[lane] = (uint32_t)value;
}

/* The bodies of these loops become a few vector instructions. */
#define for_each_lane(lane) _Pragma("omp simd") for (unsigned lane = 0; lane < LANE_COUNT; lane++)

static ALWAYS_INLINE void write_all_lanes(struct machine *m, struct operand operand, uint64_t value)
{
    uint64_t *wide = register_at(m, operand.offset);
    uint32_t *words = register_at(m, operand.offset);
    if (operand.bits == 64) {
        for_each_lane(lane)
            wide[lane] = value;
    } else {
        for_each_lane(lane)
            words[lane] = (uint32_t)value;
    }
}

/* A bit for each lane of a boolean. */
uint32_t interpreter_true_lanes(const uint32_t boolean[LANE_COUNT]);
