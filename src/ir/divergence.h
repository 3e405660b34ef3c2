/* Divergence analysis: finds how each value differs from lane to lane, and which branches only some lanes take. */
#pragma once

#include "ir/ir.h"

enum ir_lane_kind {
    IR_LANES_UNKNOWN, /* only while the analysis runs */
    IR_LANES_LINEAR,  /* lane n holds lane 0's value plus n strides; with a stride of 0, uniform */
    IR_LANES_VARYING,
};

struct ir_divergence {
    uint8_t kind;
    bool divergent; /* an `if` or a break that only some lanes take, or a block with such a break */
    bool leaks;     /* a construct that some lanes leave by a break while the others stay in it */
    int32_t stride;
};

/* Returns an array in `arena` with an element for each instruction. */
struct ir_divergence *ir_analyze_divergence(struct arena *arena, const struct ir_program *program);

static inline bool ir_is_uniform(struct ir_divergence lanes)
{
    return lanes.kind != IR_LANES_VARYING && lanes.stride == 0;
}
