/* The six stages of ray pipelines. They have no fixed function, and the front end has lowered their operations. */
#include "abi/ray.h"
#include "lower/stage/stage.h"

static ir_value ray_hook(UNUSED struct stage_context *stage, UNUSED const struct ir_instr *instr,
                         UNUSED const ir_value *sources)
{
    return IR_NONE;
}

void lower_ray_stage(struct stage_context *stage)
{
    struct ir_builder *b = stage->b;
    assert(b->program.width == SUBGROUP_SIZE);
    stage->hook = ray_hook;
    ir_push_if(b, ir_bit_is_set(b, IR_FIELD(b, stage->call, struct ray_call, lanes), ir_lane(b)), IR_BRANCH_KEPT);
    stage_inline_shader(stage);
    ir_pop_if(b);
}
