/* The operations that LLVM's IR cannot name, or turns into poor code, so that each instruction set has its own form. */
#pragma once

#include "jit/llvm/emitter.h"

/* These work within each 128 bits of two vectors. */
enum packed_instruction {
    PACK_WORDS,      /* the words of both, clamped to signed halves */
    PACK_HALVES,     /* the signed halves of both, clamped to unsigned bytes */
    MULTIPLY_HIGH,   /* the upper 16 bits of each product of unsigned halves */
    MULTIPLY_BYTES,  /* x86 only: the clamped sums of neighbouring products of unsigned and signed bytes */
    MULTIPLY_AND_ADD /* the sums of neighbouring products of signed halves */
};

/* instructions.c */
LLVMValueRef llvm_packed_instruction(struct emitter *e, enum packed_instruction which, LLVMValueRef x, LLVMValueRef y);

/* `dot8x4` of two vectors of words, for a target with has_byte_dots. */
LLVMValueRef llvm_dot_bytes(struct emitter *e, const LLVMValueRef *words, union ir_dot dot);

/* Converts as the IR defines it, with the lowest integer for what does not fit. */
LLVMValueRef llvm_floats_to_words(struct emitter *e, ir_value floats, bool rounds);

/* Gives each lane the word that its index names, modulo the 8 or 16 words that there are. */
LLVMValueRef llvm_permute_words(struct emitter *e, LLVMValueRef words, LLVMValueRef indices);

/* A bit for each of the 4 or 8 lanes of a boolean, which has a word for each. */
LLVMValueRef llvm_boolean_bits(struct emitter *e, LLVMValueRef boolean);

/* Between floats and the bits of half floats, as scalars or vectors. */
LLVMValueRef llvm_widen_half(struct emitter *e, LLVMValueRef bits);
LLVMValueRef llvm_narrow_to_half(struct emitter *e, LLVMValueRef floats);

/* A scalar or a vector of `element`, whichever `value` is. */
LLVMTypeRef llvm_type_like(LLVMValueRef value, LLVMTypeRef element);

/* neon.c. Except for the last two, these take and give one register. */
LLVMValueRef neon_packed_instruction(struct emitter *e, enum packed_instruction which, LLVMValueRef x, LLVMValueRef y);
LLVMValueRef neon_floats_to_words(struct emitter *e, ir_value source, LLVMValueRef floats, bool rounds);
LLVMValueRef neon_look_up_bytes(struct emitter *e, const LLVMValueRef *table, unsigned count, LLVMValueRef indices);
LLVMValueRef neon_vote(struct emitter *e, LLVMValueRef boolean, LLVMOpcode how);
LLVMValueRef neon_boolean_bits(struct emitter *e, LLVMValueRef boolean);

/* The operations whose usual translation would give other bits on arm64. NULL for the others. */
LLVMValueRef neon_emit_arithmetic(struct emitter *e, const struct ir_instr *instr, LLVMValueRef *sources);

/* soft_float.c, for CPUs without FMA and F16C. They give the bits of those instructions. */
LLVMValueRef soft_fma(struct emitter *e, LLVMValueRef *sources);
LLVMValueRef soft_widen_half(struct emitter *e, LLVMValueRef bits);
LLVMValueRef soft_narrow_to_half(struct emitter *e, LLVMValueRef floats);
