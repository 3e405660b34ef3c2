/* What flow.c and switch.c share. */
#pragma once

#include "spirv/translator.h"

struct block_end {
    struct instruction merge, terminator; /* merge.op is SpvOpNop if there is none */
};

/* Emits blocks from `label` on, until the path has broken out or returned. */
void flow_walk(struct translator *t, uint32_t label);

void flow_follow(struct translator *t, uint32_t from, uint32_t to);

/* Opens the block that ends at `label`, and returns the one that ended there before. */
ir_value flow_open_target(struct translator *t, uint32_t label);

void flow_close_target(struct translator *t, uint32_t label, ir_value outer);

struct block_end flow_end_of_block(const struct translator *t, uint32_t label);

/* Emits the OpSwitch that ends the block `header`. The block that ends at `merge` must be open. */
void flow_emit_switch(struct translator *t, uint32_t header, const struct instruction *in, uint32_t merge);
