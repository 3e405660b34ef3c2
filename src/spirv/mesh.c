/* The instructions and the payload of task and mesh shaders (Vulkan, "Mesh Shading"). */
#include "abi/mesh.h"
#include "spirv/translator.h"

void spirv_point_at_task_payload(struct translator *t, struct value *pointer)
{
    bool is_task = t->info->stage == STAGE_TASK;
    if (!is_task && t->info->stage != STAGE_MESH)
        spirv_reject(t, "a task payload belongs in a task or a mesh shader");
    if (pointer->pointee->size > MAX_TASK_PAYLOAD_BYTES)
        spirv_reject(t, "its task payload has more than %u bytes", MAX_TASK_PAYLOAD_BYTES);
    t->info->payload_bytes = MAX(t->info->payload_bytes, pointer->pointee->size);
    pointer->parts[POINTER_BASE] = IR_FIELD(t->b, address_of(t->b, REGION_CALL, 0), struct mesh_call, payload);
    pointer->parts[POINTER_LIMIT] = ir_u32(t->b, pointer->pointee->size);
    pointer->access_flags = is_task ? IR_ACCESS_OWNED : IR_ACCESS_FIXED;
}

/* SPIR-V takes the operands of both instructions from the first invocation of the workgroup. */
void spirv_set_mesh_counts(struct translator *t, const struct instruction *in)
{
    struct ir_builder *b = t->b;
    bool is_grid = in->op == SpvOpEmitMeshTasksEXT;
    spirv_require_stage(t, in, is_grid ? STAGE_TASK : STAGE_MESH);
    ir_value index = ir_nullary(b, IR_BUILT_IN, 32, (union ir_built_in){.name = SpvBuiltInLocalInvocationIndex}.imm);
    ir_push_if(b, ir_ieq_imm(b, index, 0), IR_BRANCH_KEPT);
    for (uint32_t i = 0; i < (is_grid ? 3U : 2U); i++) {
        struct ir_address count = {address_of(b, REGION_CALL, 0), ir_u32(b, offsetof(struct mesh_call, counts[i])),
                                   IR_NONE, IR_ACCESS_OWNED};
        ir_store(b, count, ir_uresize(b, spirv_scalar_operand(t, in, i), 32));
    }
    ir_pop_if(b);
    if (is_grid)
        ir_break(b, t->shader_exit);
}
