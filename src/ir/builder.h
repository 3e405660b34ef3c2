/* Builds a program from front to back, folding constants and sharing equal values on the way. */
#pragma once

#include "ir/ir.h"

/* Past this size the builder fails its arena with ARENA_TOO_LARGE. */
#define IR_MAX_INSTRUCTIONS (4 << 20)

/* A construct that is still open. */
struct ir_scope {
    enum ir_op kind;       /* what the caller opened, whatever the builder has made of it */
    ir_value opener;       /* IR_NONE if the construct was folded away */
    uint32_t shared_count; /* how many values could be shared when it opened */
    uint32_t break_count;
    bool skipped; /* an `if` that is never taken */
};

struct ir_shared_value {
    ir_value value;
    uint32_t hash, previous; /* 1 + the index of the next entry in the bucket's chain, or 0 */
};

/* A hash table for value numbering. Entries form a stack, so that those of a construct can be popped at its end. */
struct ir_value_table {
    LIST(struct ir_shared_value) entries;
    uint32_t *buckets, bucket_count;
};

struct ir_builder {
    struct arena *arena;
    struct ir_program program;
    LIST(struct ir_scope) scopes;
    struct ir_value_table literals, shared;
    bool unreachable;        /* after a jump: nothing is emitted, and every value is undef */
    bool rounds_toward_zero; /* while it is set, so do the float operations that are emitted; see toward_zero.c */
};

void ir_builder_init(struct ir_builder *b, struct arena *arena, unsigned width);

/* Emits any instruction but control flow. The result may be an earlier, equal value or a simpler form. */
ir_value ir_emit(struct ir_builder *b, enum ir_op op, unsigned bits, uint64_t imm, uint32_t source_count,
                 const ir_value *sources);

#define IR_EMIT(b, op, bits, imm, ...) \
    ir_emit(b, op, bits, imm, ARRAY_SIZE(((ir_value[]){__VA_ARGS__})), (ir_value[]){__VA_ARGS__})

/* Returns a simpler value that equals the instruction, or IR_NONE if no rule applies. */
ir_value ir_simplify(struct ir_builder *b, const struct ir_instr *instr);

/* The instruction that defines a value. Emitting another one may move the array and invalidate the pointer. */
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

/*
 * Control flow. Each push needs the pop of its kind, which asserts that it closes the innermost construct. The body of
 * a block must end in a jump, and that of a loop too.
 */
ir_value ir_push_block(struct ir_builder *b);
void ir_pop_block(struct ir_builder *b, ir_value block);

void ir_push_if(struct ir_builder *b, ir_value condition, enum ir_branch_hint hint);
void ir_pop_if(struct ir_builder *b);

ir_value ir_push_loop(struct ir_builder *b, uint32_t count, const ir_value *first_values);
void ir_pop_loop(struct ir_builder *b);

/*
 * Runs the body once for each of `count` subgroups, and returns the subgroup's index. `frames` is the address of the
 * memory in which each subgroup keeps its live values while it waits at a barrier.
 */
ir_value ir_push_subgroups(struct ir_builder *b, ir_value count, ir_value frames);
void ir_pop_subgroups(struct ir_builder *b);

/* Closes the innermost construct. This form is for passes, which learn the kind from the program that they copy. */
void ir_pop_construct(struct ir_builder *b, enum ir_op kind);

void ir_break_with(struct ir_builder *b, ir_value block, uint32_t count, const ir_value *results);
void ir_continue_with(struct ir_builder *b, uint32_t count, const ir_value *next_values);

/* Returns the address of a table with these bytes. They are not copied yet, so they must outlive the program. */
ir_value ir_data(struct ir_builder *b, const void *bytes, uint32_t size);
