/* The compute, task and mesh stages. One call runs a row of workgroups along x, one after another. */
#include <spirv/unified1/spirv.h>

#include "abi/mesh.h"
#include "lower/stage/stage.h"

struct compute {
    struct stage_context stage;
    ir_value group[3], local[3], local_index;
};

/* An output that no later stage reads is dropped, and the code that computes it with it. */
static ir_value access_mesh_output(struct stage_context *stage, const struct ir_instr *instr, const ir_value *sources)
{
    struct ir_builder *b = stage->b;
    union ir_slot slot = {.imm = instr->imm};
    ir_value planes = IR_FIELD(b, stage->call, struct mesh_call, outputs);
    struct ir_address address = {ir_iadd_imm(b, planes, mesh_plane_offset(slot.slot, slot.patch)),
                                 IR_EMIT(b, IR_WINDOW, 32, 0, ir_imul_imm(b, sources[0], sizeof(uint32_t))), IR_NONE,
                                 IR_ACCESS_SAFE | IR_ACCESS_OWNED | IR_ACCESS_PROBE};
    if (instr->op == IR_GET_OUTPUT)
        return ir_load(b, address, 32);
    if (slots_have(slot.patch ? &stage->key->patch : &stage->key->outputs, slot.slot) ||
        stage->shader->info.reads_outputs)
        ir_store(b, address, sources[1]);
    return IR_NONE;
}

static ir_value compute_hook(struct stage_context *stage, const struct ir_instr *instr, const ir_value *sources)
{
    struct ir_builder *b = stage->b;
    enum stage own = stage->shader->info.stage;
    if (own == STAGE_MESH && (instr->op == IR_GET_OUTPUT || instr->op == IR_SET_OUTPUT))
        return access_mesh_output(stage, instr, sources);
    const struct compute *c = CONTAINER_OF(stage, struct compute, stage);
    const uint32_t *size = stage->shader->info.workgroup_size;
    union ir_built_in built_in = {.imm = instr->imm};
    unsigned axis = built_in.component % 3;
    switch (instr->op == IR_BUILT_IN ? built_in.name : SpvBuiltInMax) {
    case SpvBuiltInWorkgroupId: return c->group[axis];
    case SpvBuiltInWorkgroupSize: return ir_u32(b, size[axis]);
    case SpvBuiltInLocalInvocationId: return c->local[axis];
    case SpvBuiltInLocalInvocationIndex: return c->local_index;
    case SpvBuiltInGlobalInvocationId: return ir_iadd(b, ir_imul_imm(b, c->group[axis], size[axis]), c->local[axis]);
    case SpvBuiltInNumWorkgroups: return IR_FIELD(b, stage->call, struct compute_call, grid[axis]);
    case SpvBuiltInDrawIndex:
        return own == STAGE_COMPUTE ? IR_NONE : IR_FIELD(b, stage->call, struct mesh_call, draw_index);
    case SpvBuiltInSubgroupId: return stage->subgroup;
    case SpvBuiltInNumSubgroups:
        return ir_u32(b, (uint32_t)divide_up((uint64_t)size[0] * size[1] * size[2], SUBGROUP_SIZE));
    default: return IR_NONE;
    }
}

static void split_index(struct ir_builder *b, ir_value index, uint32_t width, uint32_t height, uint32_t depth,
                        ir_value id[3])
{
    ir_value row = height * depth == 1 ? ir_u32(b, 0) : ir_udiv_imm(b, index, width);
    id[0] = height * depth == 1 ? index : ir_urem_imm(b, index, width);
    id[1] = depth == 1 ? row : ir_urem_imm(b, row, height);
    id[2] = depth == 1 ? ir_u32(b, 0) : ir_udiv_imm(b, row, height);
}

/* Finds each lane's local ID. For derivatives in quads, each four consecutive lanes must form a 2 x 2 square. */
static void place_invocations(struct compute *c, ir_value index)
{
    struct ir_builder *b = c->stage.b;
    const struct shader_info *info = &c->stage.shader->info;
    const uint32_t *size = info->workgroup_size;
    c->local_index = index;
    if (info->quads_are_squares) {
        split_index(b, ir_ushr_imm(b, index, 2), size[0] / 2, size[1] / 2, size[2], c->local);
        for (unsigned axis = 0; axis < 2; axis++)
            c->local[axis] = ir_iadd(b, ir_imul_imm(b, c->local[axis], 2), ir_bit_field(b, index, axis, 1));
        ir_value row = ir_iadd(b, ir_imul_imm(b, c->local[2], size[1]), c->local[1]);
        c->local_index = ir_iadd(b, ir_imul_imm(b, row, size[0]), c->local[0]);
    } else if (size[0] % b->program.width == 0) {
        /* A vector never spans two rows, so x is lane-linear, and y and z are uniform. */
        split_index(b, ir_imul_imm(b, c->stage.subgroup, b->program.width), size[0], size[1], size[2], c->local);
        c->local[0] = ir_iadd(b, c->local[0], ir_lane(b));
    } else {
        split_index(b, index, size[0], size[1], size[2], c->local);
    }
}

void lower_compute(struct stage_context *stage)
{
    struct ir_builder *b = stage->b;
    struct compute c = {.stage = *stage};
    c.stage.hook = compute_hook;
    const uint32_t *size = stage->shader->info.workgroup_size;

    struct ir_for groups = ir_push_for(b, IR_FIELD(b, stage->call, struct compute_call, group_count), 1);
    struct ir_for subgroups;
    for (unsigned axis = 0; axis < 3; axis++)
        c.group[axis] = IR_FIELD(b, stage->call, struct compute_call, first_group[axis]);
    c.group[0] = ir_iadd(b, c.group[0], groups.index);
    place_invocations(&c, stage_push_workgroup(&c.stage, size[0] * size[1] * size[2], &subgroups));
    stage_inline_shader(&c.stage);
    stage_pop_workgroup(&c.stage, &subgroups);
    ir_pop_for(b, &groups);
}
