#include "lower/texture/sites.h"

#include "ir/divergence.h"
#include "ir/passes.h"
#include "lower/texture/images.h"
#include "util/holes.h"

/* What is planned for one instruction of the shader. */
struct site_plan {
    uint32_t ops_before, used_before; /* how many keyed operations come before it, and how many of those have run */
    ir_value parent;
    bool has_uniform_descriptors;
    const struct level_cache *cache;
};

static bool is_keyed(const struct ir_instr *instr)
{
    return instr->op == IR_IMAGE && image_op_is_keyed(image_op_of(instr));
}

static enum image_op_plan plan_of(const struct stage_context *stage, uint32_t number)
{
    return stage->key->inlines_images && number < MAX_NUMBERED_IMAGE_OPS ? stage->key->image_ops[number]
                                                                         : IMAGE_OP_CALLED;
}

/*
 * Only a large triangle keeps its levels from one vector to the next. Operations in divergent control flow get no cache
 * of them, because it would go stale in the inactive lanes.
 */
void sites_plan(struct stage_context *stage)
{
    const struct ir_program *program = &stage->shader->program;
    if (!stage->shader->info.image_op_count)
        return;
    const struct ir_divergence *lanes =
        stage->key->inlines_images ? ir_analyze_divergence(stage->b->arena, program) : NULL;
    struct site_plan *plans = ARENA_NEW(stage->b->arena, struct site_plan, program->code.count);
    bool keeps_levels = stage->shader->info.stage == STAGE_FRAGMENT && stage->key->fragment.one_triangle;
    struct site_plan running = {0};
    ir_value divergent_until = IR_NONE;
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        plans[value] = running;
        if (ir_has_flag(instr, IR_OPENS)) {
            running.parent = value;
            divergent_until = lanes && lanes[value].divergent ? MAX(divergent_until, instr->link) : divergent_until;
        } else if (instr->op == IR_END) {
            running.parent = plans[instr->link].parent;
        } else if (is_keyed(instr)) {
            enum image_op_plan plan = plan_of(stage, running.ops_before++);
            running.used_before += plan != IMAGE_OP_UNUSED;
            if (plan != IMAGE_OP_INLINED || !lanes)
                continue;
            plans[value].has_uniform_descriptors = ir_is_uniform(lanes[instr->sources[IMAGE_DESCRIPTOR]]) &&
                                                   ir_is_uniform(lanes[instr->sources[IMAGE_SAMPLER]]);
            if (keeps_levels && image_op_of(instr).action == IMAGE_SAMPLE && value > divergent_until)
                plans[value].cache = texture_declare_level_cache(stage->b);
        }
    }
    stage->site_plans = plans;
}

/* Whether there are image operations between two instructions, and none of them has run. */
static bool is_unused(const struct site_plan *plans, ir_value first, ir_value end)
{
    return plans[end].ops_before > plans[first].ops_before && plans[end].used_before == plans[first].used_before;
}

enum ir_branch_hint sites_branch_hint(const struct stage_context *stage, ir_value branch)
{
    const struct ir_program *program = &stage->shader->program;
    const struct site_plan *plans = stage->site_plans;
    const struct ir_instr *instr = ir_at(program, branch);
    if (!plans || instr->imm != IR_BRANCH_ANY)
        return (enum ir_branch_hint)instr->imm;
    if (is_unused(plans, branch, instr->link))
        return IR_BRANCH_UNLIKELY;

    /* After an `if` that ends in a jump, the rest of the block is its `else`. */
    ir_value parent = plans[branch].parent;
    bool has_else =
        parent && ir_at(program, parent)->op == IR_BLOCK && ir_is_jump(ir_at(program, ir_last_in(program, branch)));
    return has_else && is_unused(plans, instr->link, ir_at(program, parent)->link) ? IR_BRANCH_LIKELY : IR_BRANCH_ANY;
}

/* An input attachment is read at the fragment's pixel, in the layer that is being drawn, or in the tile buffer. */
static void aim_at_fragment(struct stage_context *stage, ir_value value, union image_op *op, ir_value *sources)
{
    struct ir_builder *b = stage->b;
    for (unsigned axis = 0; axis < 2; axis++)
        sources[IMAGE_COORDINATE + axis] = ir_iadd(b, sources[IMAGE_COORDINATE + axis], stage->pixel[axis]);
    sources[IMAGE_LAYER] = IR_FIELD(b, stage->call, struct fragment_call, layer);
    op->sources |= 1U << IMAGE_LAYER;
    op->subpass = false;

    const struct shader_ir *shader = stage->shader;
    struct image_site site = shader_image_site(&shader->program, ir_at(&shader->program, value));
    int number = shader_find_site(&shader->info, &site);
    if (number >= 0 && shader->info.attachment_sites >> number & 1) {
        fragment_offer_tile_texel(stage, number, sources);
        op->sources |= 1U << IMAGE_HAS_TEXEL | 0xfU << IMAGE_DATA;
    }
}

static enum lane_layout lane_layout_of(const struct stage_context *stage)
{
    const struct shader_info *info = &stage->shader->info;
    if (info->stage == STAGE_COMPUTE)
        return info->workgroup_size[0] % 8 == 0 && !info->quads_are_squares ? LANES_IN_ROWS : LANES_ANYWHERE;
    return info->stage == STAGE_FRAGMENT && stage->key->fragment.one_triangle ? LANES_IN_QUADS : LANES_ANYWHERE;
}

/* One operation while it is lowered. */
struct operation {
    struct stage_context *stage;
    union image_op op;
    ir_value sources[IMAGE_SOURCE_COUNT];
    const struct site_plan *plan;
    enum image_op_plan how;
    int site; /* -1 if the shader has too many */
    bool is_bindless;
};

static struct texel emit_inlined(const struct operation *o, struct site_key key)
{
    return texture_emit_operation((struct image_access){
        .b = o->stage->b,
        .op = o->op,
        .sources = o->sources,
        .arguments = SHADER_FIELD(o->stage, memory.arguments),
        .image = key.image,
        .sampler = key.sampler,
        .cache = o->plan ? o->plan->cache : NULL,
        .is_bindless = o->is_bindless,
        .guards_atomics = o->stage->key->guards >> GUARD_TEXEL_ATOMICS & 1,
    });
}

/* The forms that inline nothing count their calls, and a bindless site without a likely key votes. */
static struct texel emit_call(const struct operation *o)
{
    struct stage_context *stage = o->stage;
    struct ir_builder *b = stage->b;
    uint32_t number = o->plan->ops_before;
    bool is_hot = stage->key->inlines_images;
    if (!is_hot && shader_counts_image_ops(&stage->shader->info) && number < MAX_NUMBERED_IMAGE_OPS) {
        struct ir_address counter = routine_argument(stage, offsetof(struct routine_arguments, call_counts[number]));
        ir_store(b, counter, ir_iadd_imm(b, ir_load(b, counter, 32), 1));
    }
    ir_value routine = routine_look_up(stage, o->op, o->sources, o->how != IMAGE_OP_CALLED);
    if (o->is_bindless && o->site >= 0 && !(is_hot && stage->key->sites[o->site].image.bits))
        ir_store(b, routine_argument(stage, offsetof(struct routine_arguments, last_routines[o->site])), routine);
    return routine_call(stage, routine, o->op, o->sources);
}

/* With uniform descriptors: runs the code for the likely keys if they are the ones, and else calls. Leaves `done`. */
static void emit_guarded(const struct operation *o, ir_value done)
{
    struct ir_builder *b = o->stage->b;
    if (o->how == IMAGE_OP_INLINED) {
        struct site_key likely = o->stage->key->sites[o->site];
        ir_push_if(b,
                   ir_and(b, ir_ieq_imm(b, routine_image_key(b, o->sources), likely.image.bits),
                          ir_ieq_imm(b, routine_sampler_key(b, o->sources), likely.sampler.bits)),
                   IR_BRANCH_LIKELY);
        struct texel texel = emit_inlined(o, likely);
        ir_break_with(b, done, 4, texel.channel);
        ir_pop_if(b);
    }
    struct texel texel = emit_call(o);
    ir_break_with(b, done, 4, texel.channel);
}

/*
 * A waterfall loop: each iteration serves the lanes that share the first active lane's descriptors. Those addresses
 * depend on the active mask, so no pass can hoist the inlined loads above the test of the keys.
 */
static void emit_waterfall(struct operation *o, ir_value done)
{
    struct ir_builder *b = o->stage->b;
    ir_value same = ir_bool(b, true);
    ir_push_loop(b, 0, NULL);
    for (unsigned i = IMAGE_DESCRIPTOR; i <= IMAGE_SAMPLER && o->sources[i]; i++) {
        ir_value first = ir_read_first(b, o->sources[i]);
        same = ir_and(b, same, ir_ieq(b, o->sources[i], first));
        o->sources[i] = first;
    }
    ir_push_if(b, same, IR_BRANCH_LIKELY);
    emit_guarded(o, done);
    ir_pop_if(b);
    ir_continue_with(b, 0, NULL);
    ir_pop_loop(b);
}

static struct texel emit_at_bindless_site(struct operation *o)
{
    struct ir_builder *b = o->stage->b;
    ir_value done = ir_push_block(b);
    if (o->plan->has_uniform_descriptors) {
        /* What is computed from the descriptor may then be hoisted, but nothing that is read through its pointers. */
        o->op.may_be_stale = true;
        emit_guarded(o, done);
    } else {
        struct site_plan without_cache = *o->plan;
        without_cache.cache = NULL;
        struct operation divergent = *o;
        divergent.plan = &without_cache;
        emit_waterfall(&divergent, done);
    }
    ir_pop_block(b, done);
    return lower_texel_results(b, done);
}

static struct texel emit_keyed(struct operation *o, ir_value value)
{
    const struct stage_context *stage = o->stage;
    struct image_site site = shader_image_site(&stage->shader->program, ir_at(&stage->shader->program, value));
    o->site = shader_find_site(&stage->shader->info, &site);
    o->is_bindless = site_is_bindless(&site);
    o->plan = &stage->site_plans[value];
    o->how = plan_of(stage, o->plan->ops_before);
    struct site_key key =
        o->site >= 0 && stage->key->inlines_images ? stage->key->sites[o->site] : (struct site_key){0};
    if (o->how == IMAGE_OP_INLINED && (o->site < 0 || (o->is_bindless && !key.image.bits)))
        o->how = IMAGE_OP_CALLED;
    o->op.lanes = o->op.action == IMAGE_STORE ? LANES_ANYWHERE : lane_layout_of(stage);
    o->op.halves_scale = o->op.lanes && key.is_twice_as_large;
    if (o->is_bindless)
        return emit_at_bindless_site(o);
    return o->how == IMAGE_OP_INLINED ? emit_inlined(o, key) : emit_call(o);
}

void sites_lower_image(struct stage_context *stage, ir_value value, const ir_value *given, ir_value results[4])
{
    struct operation o = {.stage = stage, .op = image_op_of(ir_at(&stage->shader->program, value))};
    memcpy(o.sources, given, sizeof o.sources);
    if (o.op.subpass && o.op.action == IMAGE_FETCH && stage->pixel[0])
        aim_at_fragment(stage, value, &o.op, o.sources);
    struct texel texel = image_op_is_keyed(o.op) ? emit_keyed(&o, value) : emit_inlined(&o, (struct site_key){0});
    memcpy(results, texel.channel, sizeof texel.channel);
}
