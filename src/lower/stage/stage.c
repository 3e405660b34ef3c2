/* What all stages share: inlining the shader, loading and storing records, and the loop over a workgroup. */
#include "lower/stage/stage.h"

#include <spirv/unified1/spirv.h>

#include "ir/rewrite.h"
#include "lower/elementary.h"
#include "lower/holes.h"
#include "lower/texture/sites.h"

static uint32_t workgroup_invocations(const struct shader_info *info)
{
    if (info->stage == STAGE_TESS_CONTROL)
        return MAX_PATCH_SIZE;
    return info->workgroup_size[0] * info->workgroup_size[1] * info->workgroup_size[2];
}

unsigned stage_invocations_at_once(const struct shader_info *info, unsigned width)
{
    return info->subgroup_parts > 1 || info->has_matrices ? info->subgroup_size : width;
}

unsigned lower_subgroup_count(const struct shader_info *info, unsigned width)
{
    return info->has_barrier ? (unsigned)divide_up(workgroup_invocations(info), stage_invocations_at_once(info, width))
                             : 1;
}

static ir_value address_of(struct stage_context *stage, union ir_place place)
{
    struct ir_builder *b = stage->b;
    ir_value bindings = SHADER_FIELD(stage, bindings);
    ir_value set =
        ir_iadd_imm(b, bindings, offsetof(struct shader_bindings, sets) + place.set * sizeof(struct bound_set));
    switch (place.region) {
    case REGION_SET: return IR_FIELD(b, set, struct bound_set, descriptors);
    case REGION_DYNAMIC_BUFFERS: return IR_FIELD(b, set, struct bound_set, dynamic_buffers);
    case REGION_HEAPS: return ir_iadd_imm(b, bindings, offsetof(struct shader_bindings, heaps));
    case REGION_PUSH_CONSTANTS: return ir_iadd_imm(b, bindings, offsetof(struct shader_bindings, push_constants));
    case REGION_CALL: return stage->call;
    case REGION_WORKGROUP: return SHADER_FIELD(stage, memory.workgroup_window);
    default: break;
    }
    ir_value memory = SHADER_FIELD(stage, memory.private_memory);
    if (!stage->shader->info.has_barrier)
        return memory;
    return ir_iadd(b, memory, ir_imul_imm(b, ir_uresize(b, stage->subgroup, 64), stage->shader->info.private_bytes));
}

static ir_value expand(struct stage_context *stage, const struct ir_instr *instr, const ir_value *sources)
{
    unsigned slot = (union ir_slot){.imm = instr->imm}.slot;
    if (instr->op == IR_MATH)
        return lower_math(stage->b, (enum ir_math)instr->imm, sources[0], sources[1]);
    if (instr->op == IR_CHECK_BOUNDS)
        return IR_EMIT(stage->b, IR_CALL, 8, 0, SHADER_HELPER(stage, check_bounds), stage->call, sources[0], sources[1],
                       sources[2]);
    if (instr->op == IR_ADDRESS_OF)
        return address_of(stage, (union ir_place){.imm = instr->imm});
    if (instr->op == IR_BUILT_IN && (union ir_built_in){.imm = instr->imm}.name == SpvBuiltInViewIndex)
        return SHADER_FIELD(stage, view);
    if (instr->op == IR_SET_OUTPUT && stage->outputs[slot]) {
        ir_set(stage->b, stage->outputs[slot], sources[1]);
        return IR_NONE;
    }
    return stage->hook(stage, instr, sources);
}

/* Emitted on each back edge, so that a shader that never ends can be stopped from outside. */
static void leave_if_stopped(struct stage_context *stage, ir_value exit)
{
    struct ir_builder *b = stage->b;
    ir_value is_stopped =
        ir_load(b, (struct ir_address){SHADER_FIELD(stage, is_stopped), ir_u32(b, 0), IR_NONE, IR_ACCESS_VOLATILE}, 8);
    ir_push_if(b, ir_ine_imm(b, is_stopped, 0), IR_BRANCH_UNLIKELY);
    ir_store(b, (struct ir_address){stage->call, ir_u32(b, offsetof(struct shader_call, has_left_loop)), IR_NONE, 0},
             ir_u32(b, 1));
    ir_break(b, exit);
    ir_pop_if(b);
}

void stage_inline_shader(struct stage_context *stage)
{
    struct ir_builder *b = stage->b;
    const struct ir_program *program = &stage->shader->program;
    ir_value **texels = ARENA_NEW(b->arena, ir_value *, program->code.count);
    struct ir_rewrite rewrite;
    ir_rewrite_init(&rewrite, b, program);
    ir_value exit = ir_push_block(b);
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        if (instr->op == IR_CONTINUE && (stage->options->loops_can_stop || stage->shader->info.loops_can_stop))
            leave_if_stopped(stage, exit);
        if (instr->op == IR_IMAGE) {
            texels[value] = ARENA_NEW(b->arena, ir_value, 4);
            sites_lower_image(stage, value, ir_rewritten_sources(&rewrite, value), texels[value]);
        } else if (instr->op == IR_IF) {
            ir_push_if(b, ir_rewritten(&rewrite, instr->sources[0]), sites_branch_hint(stage, value));
        } else if (instr->op == IR_RESULT && texels[instr->sources[0]]) {
            rewrite.map[value] = texels[instr->sources[0]][instr->imm];
        } else if (stage->key->guards >> GUARD_BUFFER_WRITES & 1 && lower_writes_buffer(instr)) {
            lower_guarded_write(&rewrite, value, SHADER_FIELD(stage, memory.arguments));
        } else if (ir_has_flag(instr, IR_ABSTRACT)) {
            ir_value result = expand(stage, instr, ir_rewritten_sources(&rewrite, value));
            rewrite.map[value] = result || !instr->bits ? result : ir_const(b, instr->bits, 0);
        } else {
            ir_copy(&rewrite, value);
        }
    }
    ir_break(b, exit);
    ir_pop_block(b, exit);
}

void stage_declare_outputs(struct stage_context *stage)
{
    for (unsigned slot = 0; slot < SLOT_COUNT; slot++)
        if (slots_have(&stage->shader->info.outputs, slot))
            stage->outputs[slot] = ir_variable(stage->b, IR_NONE);
}

ir_value stage_output_or(struct stage_context *stage, unsigned slot, ir_value otherwise)
{
    assert(slot < SLOT_COUNT);
    return stage->outputs[slot] ? ir_get(stage->b, stage->outputs[slot], 32) : otherwise;
}

void stage_store_record(struct stage_context *stage, struct ir_address address)
{
    struct ir_builder *b = stage->b;
    ir_value words[MAX_RECORD_BYTES / 4];
    unsigned count = 0;
    for (unsigned slot = 0; slot < SLOT_COUNT; slot++)
        if (slots_have(&stage->key->outputs, slot))
            words[count++] = stage_output_or(stage, slot, ir_u32(b, 0));
    while (count % 4)
        words[count++] = ir_u32(b, 0);

    for (unsigned i = 0; i < count; i += 4) {
        ir_store_vector(b, address, 4, &words[i]);
        address.base = ir_iadd_imm(b, address.base, 4 * sizeof(uint32_t));
    }
}

/* From constant memory this loads four words at once, because neighbouring slots can then share the load. */
ir_value stage_load_slot(struct ir_builder *b, const struct slot_set *layout, unsigned slot, struct ir_address record)
{
    if (!slots_have(layout, slot))
        return ir_u32(b, 0);
    unsigned word = slots_before(layout, slot);
    unsigned count = record.flags & IR_ACCESS_CONSTANT ? 4 : 1;
    ir_value words[4];
    record.base = ir_iadd_imm(b, record.base, (word - word % count) * sizeof(uint32_t));
    ir_load_vector(b, record, 32, count, words);
    return words[word % count];
}

ir_value stage_load_lane_words(struct ir_builder *b, ir_value array, ir_value first)
{
    return ir_load_fixed(b, array, ir_imul_imm(b, ir_iadd(b, first, ir_lane(b)), sizeof(uint32_t)), 32);
}

void stage_push_real_lanes(struct stage_context *stage, ir_value index, ir_value count)
{
    const struct shader_info *info = &stage->shader->info;
    bool is_observable =
        info->writes_memory || info->uses_subgroups || info->traces_rays || info->stage == STAGE_GEOMETRY;
    ir_push_if(stage->b, is_observable ? ir_ult(stage->b, index, count) : ir_bool(stage->b, true), IR_BRANCH_KEPT);
}

void stage_pop_real_lanes(struct stage_context *stage)
{
    ir_pop_if(stage->b);
}

ir_value stage_push_workgroup(struct stage_context *stage, uint32_t invocations, struct ir_for *loop)
{
    struct ir_builder *b = stage->b;
    unsigned step = stage_invocations_at_once(&stage->shader->info, b->program.width);
    ir_value count = ir_u32(b, (uint32_t)divide_up(invocations, step));
    if (stage->shader->info.has_barrier) {
        stage->subgroup = ir_push_subgroups(b, count, SHADER_FIELD(stage, memory.frames));
    } else {
        *loop = ir_push_for(b, count, 1);
        stage->subgroup = loop->index;
    }
    ir_value index = ir_iadd(b, ir_imul_imm(b, stage->subgroup, step), ir_lane(b));

    /* A shader whose subgroup has several parts tests those itself. */
    bool is_cut = invocations % step && step <= b->program.width;
    ir_value exists = is_cut ? ir_ult_imm(b, index, invocations) : ir_bool(b, true);
    if (step < b->program.width)
        exists = ir_and(b, exists, ir_ult_imm(b, ir_lane(b), step));
    ir_push_if(b, exists, IR_BRANCH_KEPT);
    return index;
}

void stage_pop_workgroup(struct stage_context *stage, const struct ir_for *loop)
{
    ir_pop_if(stage->b);
    if (stage->shader->info.has_barrier)
        ir_pop_subgroups(stage->b);
    else
        ir_pop_for(stage->b, loop);
}

struct ir_program lower_stage(struct arena *arena, const struct compile_options *options,
                              const struct shader_ir *shader, const struct stage_key *key)
{
    static void (*const lowerings[STAGE_COUNT])(struct stage_context *) = {
        [STAGE_VERTEX] = lower_vertex,
        [STAGE_TESS_CONTROL] = lower_control,
        [STAGE_TESS_EVALUATION] = lower_evaluation,
        [STAGE_GEOMETRY] = lower_geometry,
        [STAGE_TASK] = lower_compute,
        [STAGE_MESH] = lower_compute,
        [STAGE_FRAGMENT] = lower_fragment,
        [STAGE_COMPUTE] = lower_compute,
        [STAGE_RAY_GENERATION] = lower_ray_stage,
        [STAGE_INTERSECTION] = lower_ray_stage,
        [STAGE_ANY_HIT] = lower_ray_stage,
        [STAGE_CLOSEST_HIT] = lower_ray_stage,
        [STAGE_MISS] = lower_ray_stage,
        [STAGE_CALLABLE] = lower_ray_stage,
    };
    assert(is_power_of_two(key->width) && key->width <= IR_MAX_WIDTH);
    struct ir_builder b;
    ir_builder_init(&b, arena, key->width);
    struct stage_context stage = {
        .b = &b, .options = options, .shader = shader, .key = key, .call = ir_nullary(&b, IR_ARGUMENT, 64, 0)};
    sites_plan(&stage);
    lowerings[shader->info.stage](&stage);
    return b.program;
}
