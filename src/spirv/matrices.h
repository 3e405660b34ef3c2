/* What the two files of cooperative matrices share. tiles.c says how a matrix is held. */
#pragma once

#include "abi/matrix.h"
#include "spirv/translator.h"

/* A matrix in private memory. */
struct tile {
    const struct type *type;
    ir_value offset;
};

ir_value tile_memory(struct translator *t);

/* The number of components that each invocation owns. */
uint32_t tile_length(const struct translator *t, const struct type *type);

/* The number, in the tile, of one of this invocation's components. */
ir_value tile_own_component(struct translator *t, ir_value index);

struct tile tile_create(struct translator *t, const struct type *type);
struct tile tile_of(struct translator *t, const struct value *matrix);
ir_value tile_read(struct translator *t, struct tile tile, ir_value component);
void tile_write(struct translator *t, struct tile tile, ir_value component, ir_value value);
void tile_copy(struct translator *t, struct tile to, struct tile from);
void tile_fill(struct translator *t, struct tile tile, ir_value value);

/* A loop over the components that this invocation owns. */
struct tile_loop {
    struct ir_for loop;
    ir_value component;
};

struct tile_loop tile_push_loop(struct translator *t, const struct type *type);
void tile_pop_loop(struct translator *t, const struct tile_loop *loop);

/* Makes the tile the instruction's result. */
void tile_define(struct translator *t, const struct instruction *in, struct tile tile);

/*
 * Returns the tile for an instruction's result, which may be that of the variable in which it is about to be stored.
 * So the instruction must read an operand's component before it writes the same component of the result.
 */
struct tile tile_for_result(struct translator *t, const struct instruction *in);

/* Translates an OpLoad or OpStore of a matrix that needs no copy, and returns false for any other. */
bool tile_skip_copy(struct translator *t, const struct instruction *in);

/* matrices.c. Whether the instruction works on each component of a matrix by itself. */
bool matrix_op_is_by_component(SpvOp op);

static inline bool is_cooperative_matrix(const struct type *type)
{
    return type->kind == TYPE_COOPERATIVE_MATRIX;
}
