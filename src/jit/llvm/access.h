/* What loads, stores and atomics have in common: each lane's address, and its bounds check. */
#pragma once

#include "jit/llvm/emitter.h"

/* A memory instruction, decoded, together with what divergence analysis knows about its address. */
struct access {
    ir_value base, offset, limit;
    unsigned flags, bits, components, component_bytes, bytes, displacement, hints;
    bool has_uniform_base; /* the base and the limit are both uniform */
    bool is_uniform, is_linear;
    int32_t stride;
};

struct access llvm_describe_access(const struct emitter *e, const struct ir_instr *instr, unsigned bits);

/* Whether the components are narrow but fill whole words, so that they can be moved as words. */
static inline bool packs_into_words(const struct access *access)
{
    return access->bits < 32 && access->bytes % 4 == 0;
}

struct access llvm_as_words(const struct access *access);
void llvm_join_words(struct emitter *e, const struct access *access, const LLVMValueRef *values, LLVMValueRef *words);

/* Returns the base plus the displacement as a pointer. The base must be uniform. */
LLVMValueRef llvm_base_pointer(struct emitter *e, const struct access *access);

/* Whether `bytes` from a scalar offset are inside a uniform limit. */
LLVMValueRef llvm_span_fits(struct emitter *e, const struct access *access, LLVMValueRef offset, uint64_t bytes);

/* Returns, for each lane, whether `bytes` from its offset are inside its limit. */
LLVMValueRef llvm_lanes_fit(struct emitter *e, const struct access *access, unsigned bytes);

/* Whether the offsets rise by `stride` from lane 0's, and all are inside the limit. */
LLVMValueRef llvm_offsets_are_linear(struct emitter *e, const struct access *access, LLVMValueRef offsets,
                                     uint32_t stride);

/* Each lane's address as a 64-bit integer. */
LLVMValueRef llvm_lane_addresses(struct emitter *e, const struct access *access);

/* A recipe for the lanes' pointers. Each is computed where it is used, as sixteen would not fit in registers. */
struct lane_pointers {
    LLVMValueRef base;    /* NULL if the offsets are whole addresses */
    LLVMValueRef offsets; /* spilled; NULL if they rise by `stride` */
    uint64_t stride;
};

struct lane_pointers llvm_linear_pointers(struct emitter *e, const struct access *access);
struct lane_pointers llvm_scattered_pointers(struct emitter *e, LLVMValueRef base, LLVMValueRef offsets);
LLVMValueRef llvm_lane_pointer(struct emitter *e, const struct lane_pointers *pointers, unsigned lane,
                               uint64_t displacement);

/* Puts a vector on the stack, from where llvm_unspill() picks single lanes faster than shuffles do. */
LLVMValueRef llvm_spill(struct emitter *e, unsigned slot, LLVMValueRef vector);
LLVMValueRef llvm_unspill(struct emitter *e, LLVMValueRef slot, LLVMTypeRef element, LLVMValueRef lane);

LLVMValueRef llvm_load_unaligned(struct emitter *e, LLVMTypeRef type, LLVMValueRef pointer);
void llvm_store_unaligned(struct emitter *e, LLVMValueRef value, LLVMValueRef pointer);

/* Transposes four vectors of words within each quad. */
void llvm_transpose_quads(struct emitter *e, LLVMValueRef rows[4]);

/* rows.c. The load may run only where the test has passed. */
LLVMValueRef llvm_lanes_form_rows(struct emitter *e, const struct access *access);
void llvm_load_rows(struct emitter *e, const struct access *access, LLVMValueRef *values);
