/*
 * Translates our IR to LLVM IR, one instruction at a time. Divergence analysis decides each value's form. A uniform or
 * lane-linear value is a scalar that holds lane 0's value, and a varying one is a vector.
 *
 * The active lanes are a mask. Code runs only while that mask is not empty, so a scalar load or a call needs no test of
 * its own.
 */
#pragma once

#include <llvm-c/Core.h>

#include "jit/backend.h"

/* Flags for the LLVM type in which an operand is wanted. Without AS_FLOAT, it is an integer. */
enum form { AS_SCALAR = 0, AS_VECTOR = 1, AS_FLOAT = 2 };

/* What is known about one IR instruction and its translation. */
struct emitted {
    LLVMValueRef value;
    LLVMValueRef vector;     /* of a scalar: its broadcast, once a deeper loop has needed one */
    LLVMBasicBlockRef block; /* where it is defined */
    uint32_t loop_depth;
    LLVMValueRef *components; /* of a load */
    LLVMValueRef slot;        /* of a result or param, the stack slot that jumps write to; of a constant, its vector */
    ir_value *merges;         /* of a block or loop: its results or params */
    uint32_t merge_count;
    uint32_t region;     /* code with no barrier in between has the same number */
    uint32_t spill_slot; /* of a value that outlives its region: its place in the frame */
    bool is_carried;     /* of a param: it shares that place with its next value, so `continue` has nothing to move */
};

/* A block, `if` or loop that is still open. */
struct construct {
    ir_value opener;
    LLVMBasicBlockRef target; /* the end; for a loop, the start */
    LLVMValueRef entry_mask;  /* a stack slot, or NULL if all lanes entered */
    LLVMValueRef exit_mask;   /* a stack slot, if the construct leaks */
};

/* The state of the loop that runs a workgroup's subgroups in turn. See barriers.c. */
struct scheduler {
    ir_value opener;
    LLVMValueRef frame, dispatch, waiting;
    LLVMBasicBlockRef next_subgroup, done;
    uint32_t barrier_count, frame_bytes, values_end;
};

/* Scratch vectors on the stack: addresses, bytes left, results, and one for each component of a store. */
enum { SPILL_SLOT_COUNT = 3 + IR_MAX_COMPONENTS };

#define PROBE_DEPTHS 8

struct emitter {
    struct arena *arena;
    const struct ir_program *program;
    const struct ir_divergence *lanes;
    unsigned width;
    bool has_mask_registers, has_byte_dots, has_fma;
    bool has_quad_registers; /* of 128 bits, with no gather and no permute of words: SSE4.2 or NEON */
    bool is_neon;
    bool compact;                       /* too many memory accesses to give each its fast paths */
    uint32_t probes_left[PROBE_DEPTHS]; /* how many more loads may test their offsets, at each depth of loops */

    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMBuilderRef builder;
    LLVMBuilderRef entry_builder; /* adds allocas to the entry block */
    LLVMBuilderRef side_builder;  /* adds code to a block that is finished */
    LLVMValueRef function, zeros, *tables, spill_slots[SPILL_SLOT_COUNT];
    LLVMTypeRef i8, i32, i64, pointer;

    struct emitted *emitted;
    ir_value current;
    uint32_t loop_depth;
    LLVMValueRef mask; /* NULL: all lanes */
    bool terminated;   /* the basic block has its branch */
    LIST(struct construct) open;
    struct scheduler scheduler;
};

/* How many words the registers hold into which a vector is split. A pair of quad registers counts as one. */
static inline unsigned llvm_register_lanes(const struct emitter *e)
{
    return e->has_mask_registers && e->width >= 16 ? 16 : 8;
}

/* values.c */
LLVMTypeRef llvm_int_type(const struct emitter *e, unsigned bits);
LLVMTypeRef llvm_type_in_form(const struct emitter *e, unsigned bits, unsigned form);
unsigned llvm_form_of(const struct emitter *e, ir_value value);

/* Returns an IR value in the given form, broadcasting it or reloading it from the subgroup's frame if need be. */
LLVMValueRef llvm_operand(struct emitter *e, ir_value value, unsigned form);
LLVMValueRef llvm_float_operand(struct emitter *e, ir_value value, unsigned form);

/* Returns one register's worth of data as it is, but keeps LLVM from merging the shuffles before and after. */
LLVMValueRef llvm_opaque(struct emitter *e, LLVMValueRef vector);
LLVMValueRef llvm_constant(LLVMTypeRef type, uint64_t value);

/* Returns the vector {0, stride, 2 * stride, ...}. */
LLVMValueRef llvm_lane_numbers(const struct emitter *e, uint32_t stride);
LLVMValueRef llvm_splat(struct emitter *e, LLVMValueRef scalar);
LLVMValueRef llvm_lane_of(struct emitter *e, LLVMValueRef vector, unsigned lane);
LLVMValueRef llvm_shuffle(struct emitter *e, LLVMValueRef a, LLVMValueRef b, const unsigned *indices, unsigned count);
LLVMValueRef llvm_slice(struct emitter *e, LLVMValueRef vector, unsigned first, unsigned count);

/* Joins vectors of one type. `count` must be a power of two. */
LLVMValueRef llvm_concatenate(struct emitter *e, LLVMValueRef *vectors, unsigned count);
LLVMValueRef llvm_stack_slot(struct emitter *e, LLVMTypeRef type);
LLVMValueRef llvm_read_slot(struct emitter *e, LLVMValueRef slot);
LLVMValueRef llvm_byte_offset(struct emitter *e, LLVMValueRef pointer, LLVMValueRef offset);
LLVMValueRef llvm_call_intrinsic(struct emitter *e, const char *name, LLVMTypeRef *overloads, unsigned overload_count,
                                 LLVMValueRef *arguments, unsigned argument_count);

/*
 * Without mask registers, a varying boolean is 32 bits of ones or of zeros in each lane, as AVX2's compares leave it. A
 * "predicate" is the vector of i1 that LLVM's selects take. With mask registers the two are the same.
 */
LLVMValueRef llvm_predicate_of(struct emitter *e, LLVMValueRef boolean);
LLVMValueRef llvm_boolean_of(struct emitter *e, LLVMValueRef predicate);
LLVMValueRef llvm_lane_bits(struct emitter *e, LLVMValueRef boolean);
LLVMValueRef llvm_any_lane(struct emitter *e, LLVMValueRef boolean);
LLVMValueRef llvm_every_lane(struct emitter *e, LLVMValueRef boolean);
LLVMValueRef llvm_active_lanes(struct emitter *e);
LLVMValueRef llvm_and_active(struct emitter *e, LLVMValueRef boolean);

LLVMBasicBlockRef llvm_new_block(struct emitter *e);
void llvm_enter_block(struct emitter *e, LLVMBasicBlockRef block);
void llvm_branch_if(struct emitter *e, LLVMValueRef condition, LLVMBasicBlockRef taken, LLVMBasicBlockRef not_taken,
                    enum ir_branch_hint hint);

/* arithmetic.c */
LLVMValueRef llvm_emit_arithmetic(struct emitter *e, const struct ir_instr *instr);
LLVMValueRef llvm_emit_cross_lane(struct emitter *e, const struct ir_instr *instr);

/* load.c, store.c */
LLVMValueRef llvm_emit_load(struct emitter *e, const struct ir_instr *instr);
LLVMValueRef llvm_emit_load_quads(struct emitter *e, const struct ir_instr *instr);
void llvm_emit_store(struct emitter *e, const struct ir_instr *instr);
void llvm_emit_store_quads(struct emitter *e, const struct ir_instr *instr);
LLVMValueRef llvm_emit_atomic(struct emitter *e, const struct ir_instr *instr);

/* control.c */
void llvm_find_merges(struct emitter *e);
void llvm_emit_control(struct emitter *e, const struct ir_instr *instr);

/* barriers.c */
void llvm_plan_frame(struct emitter *e);
LLVMValueRef llvm_begin_subgroups(struct emitter *e, const struct ir_instr *instr);
void llvm_emit_barrier(struct emitter *e);
void llvm_end_subgroups(struct emitter *e);
void llvm_store_to_spill_slot(struct emitter *e, ir_value owner, ir_value value);
LLVMValueRef llvm_load_from_spill_slot(struct emitter *e, ir_value value);

/* module.c */
LLVMValueRef llvm_add_function(struct emitter *e, const char *name, LLVMTypeRef type);

/* function.c */
void llvm_emit_function(struct emitter *e);
