/*
 * The IR: one flat array of scalar SSA instructions, in which constructs nest between an opener and its `end`.
 * A program is never edited: a pass reads one and builds the next.
 */
#pragma once

#include "abi/limits.h"
#include "ir/opcodes.h"
#include "util/arena.h"

/* The number of an instruction. */
typedef uint32_t ir_value;
#define IR_NONE 0

/* Two subgroups side by side. Only the LLVM back end runs that many, and only what has no shuffle, call or array. */
#define IR_MAX_WIDTH (2 * SUBGROUP_SIZE)

struct ir_instr {
    uint8_t op;
    uint8_t bits;  /* 0: no value */
    ir_value link; /* of an opener, its end; of an end, a break or a continue, the opener */
    uint32_t source_count;
    const ir_value *sources;
    uint64_t imm;
};

struct ir_table {
    const void *bytes;
    uint32_t size;
};

struct ir_program {
    LIST(struct ir_instr) code; /* number 0 is a nop */
    LIST(struct ir_table) tables;
    unsigned width; /* lanes that run at once, 8, 16 or 32; 0 in a shader, which suits any */
};

enum ir_branch_hint {
    IR_BRANCH_ANY,
    IR_BRANCH_KEPT, /* never turned into selects */
    IR_BRANCH_LIKELY,
    IR_BRANCH_UNLIKELY,
};

enum ir_access_flag {
    IR_ACCESS_CONSTANT = 1 << 0, /* the memory does not change while the program runs */
    IR_ACCESS_SAFE = 1 << 1,     /* the address can be read in every lane, and before the program reaches the load */
    IR_ACCESS_OWNED = 1 << 2,    /* no other thread touches the memory: whole vectors may be written back */
    IR_ACCESS_VOLATILE = 1 << 3,
    IR_ACCESS_PROBE = 1 << 4,     /* worth a run-time test for equal or consecutive offsets */
    IR_ACCESS_ALL_LANES = 1 << 5, /* a store that inactive lanes make too */
    IR_ACCESS_WHOLE = 1 << 6,     /* if one component is past the limit, all are */
    IR_ACCESS_FIXED = IR_ACCESS_CONSTANT | IR_ACCESS_SAFE,
};

/*
 * A hint among the flags of a safe load of words: the lanes may well read rows of neighbouring texels of 1, 2 or 4
 * words. A row is eight lanes in a run or, with `in_quads`, the upper or lower lanes of four quads.
 */
#define IR_ROWS_IN_QUADS 8
#define IR_ACCESS_ROWS(texel_words, in_quads) (((texel_words) | ((in_quads) ? IR_ROWS_IN_QUADS : 0)) << 8)

enum ir_atomic {
    IR_ATOMIC_ADD,
    IR_ATOMIC_AND,
    IR_ATOMIC_OR,
    IR_ATOMIC_XOR,
    IR_ATOMIC_UMIN,
    IR_ATOMIC_UMAX,
    IR_ATOMIC_SMIN,
    IR_ATOMIC_SMAX,
    IR_ATOMIC_EXCHANGE,
    IR_ATOMIC_COMPARE_EXCHANGE,
    IR_ATOMIC_FADD,
    IR_ATOMIC_FMIN,
    IR_ATOMIC_FMAX,
};

#define IR_MAX_COMPONENTS 4

union ir_access {
    struct {
        uint8_t flags;
        uint8_t components;    /* consecutive, each as wide as the instruction; a load's come as `result`s if several */
        uint8_t atomic;        /* enum ir_atomic */
        uint8_t rows;          /* the upper byte of IR_ACCESS_ROWS() */
        uint32_t displacement; /* added to the address; only without a limit */
    };
    uint64_t imm;
};

enum { IR_BASE, IR_OFFSET, IR_LIMIT, IR_OPERAND, IR_COMPARAND };

/*
 * `window x` is x + IR_WINDOW_BIAS while |x| is at most IR_WINDOW_BIAS, and otherwise something that keeps any access
 * inside IR_WINDOW_BYTES. Unlike a clamp, it leaves a lane-linear offset linear and lets constants move outside.
 */
#define IR_WINDOW_STRIDE 4096 /* the largest that stays linear */
#define IR_WINDOW_REACH 65536 /* the largest constant that moves outside */
#define IR_WINDOW_BIAS (IR_WINDOW_REACH + SUBGROUP_SIZE * IR_WINDOW_STRIDE)
#define IR_WINDOW_BYTES (3 * IR_WINDOW_BIAS + 4096)

#define ir_for_each(value, program) for (ir_value value = 1; (value) < (program)->code.count; (value)++)
#define ir_for_each_reverse(value, program) for (ir_value value = (program)->code.count - 1; (value) > 0; (value)--)

static inline const struct ir_instr *ir_at(const struct ir_program *program, ir_value value)
{
    return &program->code.items[value];
}

static inline bool ir_has_flag(const struct ir_instr *instr, unsigned flag)
{
    return ir_opcodes[instr->op].flags & flag;
}

static inline union ir_access ir_access_of(const struct ir_instr *instr)
{
    return (union ir_access){.imm = instr->imm};
}

/* Constants and undefs are visible everywhere after their definition. */
static inline bool ir_is_literal(const struct ir_instr *instr)
{
    return instr->op == IR_CONST || instr->op == IR_UNDEF;
}

static inline bool ir_is_jump(const struct ir_instr *instr)
{
    return instr->op == IR_BREAK || instr->op == IR_CONTINUE;
}

/* An equal instruction that has already run gives the same value. */
bool ir_is_shareable(const struct ir_instr *instr);

/* It may run earlier than written, in lanes that would not have reached it. */
bool ir_is_speculable(const struct ir_instr *instr);

bool ir_has_effect(const struct ir_instr *instr);

/* The value of an IR_FOLDS operation. `source_bits` is the width of the last source. */
uint64_t ir_fold(enum ir_op op, unsigned bits, unsigned source_bits, uint64_t imm, const uint64_t *sources);

/* The text form, in `arena`. */
char *ir_print(struct arena *arena, const struct ir_program *program);

/* NULL, or a line in `arena` that says what is wrong. */
const char *ir_validate(struct arena *arena, const struct ir_program *program);

/* The same before the first pass, when values may be used after the end of their construct. */
const char *ir_validate_fresh(struct arena *arena, const struct ir_program *program);
