/* Copies one program into a builder. Passes and lowering handle what they care about and leave the rest to this. */
#pragma once

#include "ir/build.h"

struct ir_rewrite {
    struct ir_builder *b;
    const struct ir_program *from;
    ir_value *map; /* the new value of each old one */
    LIST(ir_value) sources;
};

void ir_rewrite_init(struct ir_rewrite *rewrite, struct ir_builder *b, const struct ir_program *from);

/* Returns the new value of an old one. Literals are emitted on first use, so that unused ones disappear. */
ir_value ir_rewritten(struct ir_rewrite *rewrite, ir_value old);

/* Returns the new sources of an instruction, in an array that the next call overwrites. */
ir_value *ir_rewritten_sources(struct ir_rewrite *rewrite, ir_value old);

/* Emits an instruction, control flow too, as it is or with the given new sources. */
void ir_copy(struct ir_rewrite *rewrite, ir_value old);
void ir_copy_with(struct ir_rewrite *rewrite, ir_value old, uint32_t source_count, const ir_value *sources);
