/* The compute, task and mesh stages. One call runs a row of workgroups along x, one after another. */
#include <spirv/unified1/spirv.h>

#include "abi/mesh.h"
#include "lower/stage/stage.h"

struct local_place {
    ir_value id[3], index;
};

struct compute {
    struct stage_context stage;
    ir_value group[3], subgroup_id;
    struct local_place parts[MAX_SUBGROUP_SIZE / SUBGROUP_SIZE];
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
    const struct local_place *local = &c->parts[built_in.part % ARRAY_SIZE(c->parts)];

    switch (instr->op == IR_BUILT_IN ? built_in.name : SpvBuiltInMax) {
    case SpvBuiltInWorkgroupId: return c->group[axis];
    case SpvBuiltInWorkgroupSize: return ir_u32(b, size[axis]);
    case SpvBuiltInLocalInvocationId: return local->id[axis];
    case SpvBuiltInLocalInvocationIndex: return local->index;
    case SpvBuiltInGlobalInvocationId: return ir_iadd(b, ir_imul_imm(b, c->group[axis], size[axis]), local->id[axis]);
    case SpvBuiltInNumWorkgroups: return IR_FIELD(b, stage->call, struct compute_call, grid[axis]);
    case SpvBuiltInDrawIndex:
        return own == STAGE_COMPUTE ? IR_NONE : IR_FIELD(b, stage->call, struct mesh_call, draw_index);
    case SpvBuiltInSubgroupId: return c->subgroup_id;
    case SpvBuiltInNumSubgroups:
        return ir_u32(b, (uint32_t)divide_up((uint64_t)size[0] * size[1] * size[2], stage->shader->info.subgroup_size));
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
static struct local_place place_invocations(const struct stage_context *stage, ir_value first)
{
    struct ir_builder *b = stage->b;
    const struct shader_info *info = &stage->shader->info;
    const uint32_t *size = info->workgroup_size;
    ir_value index = ir_iadd(b, first, ir_lane(b));
    struct local_place local = {.index = index};
    if (info->quads_are_squares) {
        split_index(b, ir_ushr_imm(b, index, 2), size[0] / 2, size[1] / 2, size[2], local.id);
        for (unsigned axis = 0; axis < 2; axis++)
            local.id[axis] = ir_iadd(b, ir_imul_imm(b, local.id[axis], 2), ir_bit_field(b, index, axis, 1));
        ir_value row = ir_iadd(b, ir_imul_imm(b, local.id[2], size[1]), local.id[1]);
        local.index = ir_iadd(b, ir_imul_imm(b, row, size[0]), local.id[0]);
    } else if (size[0] % b->program.width == 0) {
        /* A vector never spans two rows, so x is lane-linear, and y and z are uniform. */
        split_index(b, first, size[0], size[1], size[2], local.id);
        local.id[0] = ir_iadd(b, local.id[0], ir_lane(b));
    } else {
        split_index(b, index, size[0], size[1], size[2], local.id);
    }
    return local;
}

void lower_compute(struct stage_context *stage)
{
    struct ir_builder *b = stage->b;
    struct compute c = {.stage = *stage};
    c.stage.hook = compute_hook;
    const struct shader_info *info = &stage->shader->info;
    const uint32_t *size = info->workgroup_size;

    struct ir_for groups = ir_push_for(b, IR_FIELD(b, stage->call, struct compute_call, group_count), 1);
    struct ir_for subgroups;
    for (unsigned axis = 0; axis < 3; axis++)
        c.group[axis] = IR_FIELD(b, stage->call, struct compute_call, first_group[axis]);
    c.group[0] = ir_iadd(b, c.group[0], groups.index);
    ir_value index = stage_push_workgroup(&c.stage, size[0] * size[1] * size[2], &subgroups);
    unsigned step = stage_invocations_at_once(info, b->program.width);
    c.subgroup_id = info->subgroup_size < step ? ir_udiv_imm(b, index, info->subgroup_size) : c.stage.subgroup;
    for (uint64_t part = 0; part < info->subgroup_parts; part++)
        c.parts[part] =
            place_invocations(&c.stage, ir_iadd_imm(b, ir_imul_imm(b, c.stage.subgroup, step), part * SUBGROUP_SIZE));
    stage_inline_shader(&c.stage);
    stage_pop_workgroup(&c.stage, &subgroups);
    ir_pop_for(b, &groups);
}
