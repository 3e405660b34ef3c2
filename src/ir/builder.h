/* Builds a program from front to back, folding constants and sharing equal values on the way. */
#pragma once

#include "ir/ir.h"

/* Programs past this size make the builder jump to the arena's `on_failure` with IR_TOO_LARGE. */
#define IR_MAX_INSTRUCTIONS (4 << 20)
#define IR_TOO_LARGE 2

/* What the passes jump with, after a line that says why, when a program is malformed. */
#define IR_INVALID 4

struct ir_scope {
    ir_value opener;       /* IR_NONE if the construct was folded away */
    uint32_t shared_count; /* how many values could be shared when it opened */
    uint32_t break_count;
    bool skipped; /* an `if` that is never taken */
};

struct ir_shared_value {
    ir_value value;
    uint32_t hash, previous; /* 1 + the entry that was first in the bucket before */
};

struct ir_value_table {
    LIST(struct ir_shared_value) entries;
    uint32_t *buckets, bucket_count;
};

struct ir_builder {
    struct arena *arena;
    struct ir_program program;
    LIST(struct ir_scope) scopes;
    struct ir_value_table literals, shared;
    bool unreachable; /* after a jump: nothing is emitted, and every value is undef */
};

/* The arena must have `on_failure` set. */
void ir_builder_init(struct ir_builder *b, struct arena *arena, unsigned width);

/* Any instruction but control flow. The result may be an earlier value. */
ir_value ir_emit(struct ir_builder *b, enum ir_op op, unsigned bits, uint64_t imm, uint32_t source_count,
                 const ir_value *sources);

#define IR_EMIT(b, op, bits, imm, ...) \
    ir_emit(b, op, bits, imm, ARRAY_SIZE(((ir_value[]){__VA_ARGS__})), (ir_value[]){__VA_ARGS__})

/* IR_NONE, or a simpler form of the instruction. */
ir_value ir_simplify(struct ir_builder *b, const struct ir_instr *instr);

/* Good until the next instruction is emitted. */
static inline const struct ir_instr *ir_def(const struct ir_builder *b, ir_value value)
{
    return ir_at(&b->program, value);
}

static inline unsigned ir_bits(const struct ir_builder *b, ir_value value)
{
    return ir_def(b, value)->bits;
}

static inline bool ir_is_const(const struct ir_builder *b, ir_value value)
{
    return ir_def(b, value)->op == IR_CONST;
}

static inline bool ir_equals(const struct ir_builder *b, ir_value value, uint64_t constant)
{
    return ir_is_const(b, value) && ir_def(b, value)->imm == (constant & low_bits(ir_bits(b, value)));
}

/* Control flow. Each opener needs an ir_end(); a block's body must end in a jump, and a loop's too. */
ir_value ir_block(struct ir_builder *b);
void ir_if(struct ir_builder *b, ir_value condition, enum ir_branch_hint hint);
ir_value ir_loop(struct ir_builder *b, uint32_t count, const ir_value *first_values);
ir_value ir_subgroups(struct ir_builder *b, ir_value count, ir_value frames);
void ir_end(struct ir_builder *b);
void ir_break_with(struct ir_builder *b, ir_value block, uint32_t count, const ir_value *results);
void ir_continue_with(struct ir_builder *b, uint32_t count, const ir_value *next_values);

/* The address of a copy of the bytes, which must outlive the program. */
ir_value ir_data(struct ir_builder *b, const void *bytes, uint32_t size);
