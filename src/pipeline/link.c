/* Builds each stage's canonical key. State that cannot matter is left out, so that more draws share code. */
#include "pipeline/link.h"

#include "lower/lower.h"
#include "util/log.h"

struct stage_link {
    struct shader *shader; /* NULL: the draw lacks the stage */
    struct stage_key key;
};

static void key_attributes(const struct shader_info *info, const struct graphics_state *state,
                           struct attribute_key *keys)
{
    const struct vertex_input *input = &state->vertex_input;
    for (unsigned location = 0; location < MAX_VERTEX_ATTRIBUTES; location++) {
        format_id format = input->attributes[location].format;
        unsigned binding = input->attributes[location].binding;

        /* Three or four doubles take two locations (Vulkan, "Attribute Location and Component Assignment"). */
        unsigned slots = format_from_id(format)->block_bytes > 16 ? 8 : 4;
        if (!format || !slots_in_range(&info->inputs, SLOT_LOCATION + 4 * location, slots))
            continue;
        bool is_instanced = input->instanced_bindings >> binding & 1;
        enum attribute_rate instance_rate = input->divisors[binding] == 1 ? RATE_INSTANCE : RATE_DIVIDED;
        keys[location] = (struct attribute_key){format, is_instanced ? instance_rate : RATE_VERTEX,
                                                state->far_bindings >> binding & 1};
    }
}

static void key_color(const struct shader_info *info, const struct graphics_state *state, format_id id, unsigned index,
                      struct fragment_key *key)
{
    const struct format *format = format_from_id(id);
    unsigned location = state->color_locations[index];
    unsigned mask = 0;
    for (unsigned i = 0; i < 4; i++)
        mask |= format->channels[i].bits ? 1U << i : 0;
    mask &= state->writes_color[index] ? state->write_masks[index] : 0;
    if (!mask || location >= MAX_COLOR_ATTACHMENTS || !slots_in_range(&info->outputs, SLOT_LOCATION + 4 * location, 4))
        return;

    key->formats[index] = id;
    struct color_key *color = &key->colors[index];
    *color = (struct color_key){.location = location, .write_mask = mask};
    color->blends = state->blends[index] && !format_is_integer(format) && !state->has_logic_op;
    const struct blend_equations *equations = &state->equations[index];
    if (color->blends && equations->advanced_op) {
        color->advanced_op = equations->advanced_op;
        color->overlap = equations->overlap;
        color->source_premultiplied = equations->source_premultiplied;
        color->target_premultiplied = equations->target_premultiplied;
    } else if (color->blends) {
        color->color = equations->color;
        color->alpha = equations->alpha;
    }
}

static bool reads_corners(const struct shader_info *fragment)
{
    return slots_in_range(&fragment->inputs, SLOT_BARYCENTRIC, SLOT_CLIP_DISTANCE - SLOT_BARYCENTRIC);
}

static bool writes_shading_rate(const struct stage_link *stages)
{
    for (unsigned stage = STAGE_COUNT; stage-- > 0;) {
        if (!stages[stage].shader || !stage_has(stage, STAGE_WRITES_VERTICES))
            continue;
        const struct shader_info *info = &stages[stage].shader->ir.info;
        return slots_have(stage == STAGE_MESH ? &info->patch_outputs : &info->outputs, SLOT_SHADING_RATE);
    }
    return false;
}

/* No combiner gives a finer rate for a coarser input, so the coarsest inputs tell whether any fragment can be coarse.
 */
static bool may_be_coarse(const struct stage_link *stages, const struct graphics_state *state)
{
    struct shading_rate_state rate = state->shading_rate;
    if ((!rate.rate && !rate.combiners[0] && !rate.combiners[1]) || state->conservative_mode ||
        state->least_sample_shading > 0 || stages[STAGE_FRAGMENT].shader->ir.info.per_sample)
        return false;
    return shading_rate_combine(rate, state->samples, writes_shading_rate(stages) ? COARSEST_SHADING_RATE : 0,
                                COARSEST_SHADING_RATE);
}

static void key_fragment(const struct shader_info *info, const struct graphics_state *state,
                         const struct render_targets *targets, struct fragment_key *key)
{
    key->samples = state->samples;
    key->per_sample =
        state->samples > 1 && (info->per_sample || state->least_sample_shading * (float)state->samples > 1);
    key->has_full_coverage = state->conservative_mode && slots_have(&info->inputs, SLOT_FULLY_COVERED);
    key->rotates_corners = state->provokes_last && reads_corners(info);
    key->alpha_to_coverage = state->alpha_to_coverage;
    key->alpha_to_one = state->alpha_to_one;
    key->has_logic_op = state->has_logic_op;
    key->logic_op = state->has_logic_op ? state->logic_op : 0;
    for (unsigned i = 0; i < MAX_COLOR_ATTACHMENTS; i++)
        key_color(info, state, targets->formats[i], i, key);

    if (targets->formats[DEPTH_ATTACHMENT] && (state->tests_depth || state->tests_bounds)) {
        key->formats[DEPTH_ATTACHMENT] = targets->formats[DEPTH_ATTACHMENT];
        key->tests_depth = state->tests_depth;
        key->writes_depth = state->tests_depth && state->writes_depth;
        key->depth_compare = state->tests_depth ? state->depth_compare : 0;
        key->tests_bounds = state->tests_bounds;
    }
    if (targets->formats[STENCIL_ATTACHMENT] && state->tests_stencil) {
        key->formats[STENCIL_ATTACHMENT] = targets->formats[STENCIL_ATTACHMENT];
        key->tests_stencil = true;
        memcpy(key->stencil, state->stencil_ops, sizeof key->stencil);
    }
}

/* See `depth_order` in struct linkage. */
static int depth_order_of(VkCompareOp op)
{
    if (op == VK_COMPARE_OP_LESS || op == VK_COMPARE_OP_LESS_OR_EQUAL || op == VK_COMPARE_OP_EQUAL)
        return 1;
    return op == VK_COMPARE_OP_GREATER || op == VK_COMPARE_OP_GREATER_OR_EQUAL ? -1 : 0;
}

static void describe_fragments(const struct shader_info *info, const struct fragment_key *key, struct linkage *linkage)
{
    for (unsigned i = 0; i < ATTACHMENT_COUNT; i++)
        linkage->used_attachments |= key->formats[i] ? 1U << i : 0;
    bool stencil_changes = false;
    bool hidden_changes_stencil = false;
    for (unsigned face = 0; face < 2; face++) {
        hidden_changes_stencil |=
            key->stencil[face].on_fail != VK_STENCIL_OP_KEEP || key->stencil[face].on_depth_fail != VK_STENCIL_OP_KEEP;
        stencil_changes |= hidden_changes_stencil || key->stencil[face].on_pass != VK_STENCIL_OP_KEEP;
    }
    linkage->written_attachments = (linkage->used_attachments & low_bits(MAX_COLOR_ATTACHMENTS)) |
                                   key->writes_depth << DEPTH_ATTACHMENT | stencil_changes << STENCIL_ATTACHMENT;
    linkage->depth_order = key->tests_depth ? depth_order_of(key->depth_compare) : 0;
    linkage->may_skip_hidden = lower_tests_ignore_shader(info) && !hidden_changes_stencil;
    linkage->flat = info->flat_inputs;
    linkage->linear = info->linear_inputs;
    linkage->is_coarse = key->is_coarse;
    linkage->has_full_coverage = key->has_full_coverage;
}

static bool replaces_color(const struct fragment_key *key, unsigned index)
{
    const struct color_key *color = &key->colors[index];
    bool replaces = !color->blends && !key->has_logic_op;
    for (unsigned i = 0; i < 4; i++)
        replaces &= !format_from_id(key->formats[index])->channels[i].bits || color->write_mask >> i & 1;
    return replaces;
}

/* Finds whether the draw can take part in deferral, which src/raster/tile/deferral.c explains. */
static void describe_opacity(const struct shader_info *info, const struct stage_key *stage_key, struct linkage *linkage)
{
    const struct fragment_key *key = &stage_key->fragment;
    bool drops = info->demotes || slots_have(&info->outputs, SLOT_SAMPLE_MASK) || key->alpha_to_coverage;
    bool does_more = info->writes_memory || info->reads_attachments || info->uses_subgroups ||
                     (info->early_tests && drops) || key->is_coarse;
    linkage->overwrites = linkage->depth_order && key->depth_compare != VK_COMPARE_OP_EQUAL &&
                          linkage->may_skip_hidden && !key->tests_stencil && !key->tests_bounds && !does_more;
    for (unsigned i = 0; i < MAX_COLOR_ATTACHMENTS; i++)
        linkage->overwrites &= !key->formats[i] || replaces_color(key, i);
    linkage->occludes =
        linkage->overwrites && key->writes_depth && !drops && !slots_have(&stage_key->inputs, SLOT_LINE_EDGE);
    linkage->shading_cost = info->cost * (key->per_sample ? key->samples : 1);
}

/* What the fixed function after the last geometry stage reads, besides the position. */
static struct slot_set wanted_by_rasterizer(const struct shader_info *last, const struct shader_info *fragment,
                                            bool is_coarse)
{
    struct slot_set wanted = fragment->inputs;
    slots_add(&wanted, SLOT_CLIP_DISTANCE, 2 * MAX_CLIP_DISTANCES);
    slots_add(&wanted, SLOT_POINT_SIZE, 1);
    slots_add(&wanted, SLOT_LAYER, 1);
    slots_add(&wanted, SLOT_VIEWPORT, 1);
    if (is_coarse)
        slots_add(&wanted, SLOT_SHADING_RATE, 1);

    /* A mesh shader's primitive ID goes to the rasterizer as any other's does, and not in a record. */
    struct slot_set written = last->stage == STAGE_MESH ? last->patch_outputs : (struct slot_set){0};
    slots_remove(&written, SLOT_PRIMITIVE_ID);
    slots_merge(&written, &last->outputs);
    for (size_t i = 0; i < ARRAY_SIZE(wanted.words); i++)
        wanted.words[i] &= written.words[i];
    for (uint32_t i = 0; i < last->capture_count; i++)
        slots_add(&wanted, last->captures[i].slot, 1);
    if (slots_in_range(&fragment->inputs, SLOT_POINT_COORD, 2))
        slots_add(&wanted, SLOT_POINT_COORD, 2);
    for (unsigned slot = SLOT_BARYCENTRIC; slot < SLOT_CORNER_RECORD; slot += 3)
        if (slots_in_range(&fragment->inputs, slot, 3))
            slots_add(&wanted, slot, 3);
    if (reads_corners(fragment))
        slots_add(&wanted, SLOT_CORNER_RECORD, 3);
    return wanted;
}

/* A record holds only what the next stage reads, so the rest of a shader's outputs become dead code. */
static void lay_out_records(struct stage_link *stages, const struct shader_info *fragment, bool smooths_lines,
                            struct linkage *linkage)
{
    struct stage_link *next = NULL;
    for (unsigned stage = STAGE_COUNT; stage-- > 0;) {
        if (!stages[stage].shader || !stage_has(stage, STAGE_WRITES_VERTICES))
            continue;
        const struct shader_info *info = &stages[stage].shader->ir.info;
        struct slot_set *record = &linkage->records[stage];
        *record = next ? info->outputs : wanted_by_rasterizer(info, fragment, linkage->is_coarse);
        for (size_t i = 0; next && !stage_has(stage, STAGE_WRITES_VERTEX_ARRAY) && i < ARRAY_SIZE(record->words); i++)
            record->words[i] &= next->shader->ir.info.inputs.words[i];
        slots_add(record, SLOT_POSITION, 4);
        if (smooths_lines && !next)
            slots_add(record, SLOT_LINE_EDGE, 4);
        stages[stage].key.outputs = *record;

        if (!next) {
            linkage->last_stage = stage;
            if (slots_have(record, SLOT_SHADING_RATE)) {
                linkage->rate_word = slots_before(record, SLOT_SHADING_RATE);
                slots_add(&linkage->flat, SLOT_SHADING_RATE, 1);
            }
            linkage->capture_count = info->capture_count;
            linkage->captures = info->captures;
            memcpy(linkage->capture_strides, info->capture_strides, sizeof linkage->capture_strides);
        }
        (next ? next : &stages[STAGE_FRAGMENT])->key.inputs = *record;
        next = &stages[stage];
    }

    /* The fragment program needs no word that lies after all that it reads. */
    struct slot_set *inputs = &stages[STAGE_FRAGMENT].key.inputs;
    for (unsigned slot = SLOT_COUNT - 1; slot >= SLOT_CLIP_DISTANCE && !slots_have(&fragment->inputs, slot); slot--)
        slots_remove(inputs, slot);
}

/* Either tessellation shader may give each mode (Vulkan, "Tessellation"). */
static void link_tessellation(struct stage_link *control, struct stage_link *evaluation, struct linkage *linkage)
{
    const struct tessellation_modes *a = &control->shader->ir.info.tessellation;
    const struct tessellation_modes *b = &evaluation->shader->ir.info.tessellation;
    linkage->tessellation = (struct tessellation_modes){
        .domain = b->domain ? b->domain : a->domain,
        .spacing = b->spacing ? b->spacing : a->spacing,
        .clockwise = a->clockwise || b->clockwise,
        .points = a->points || b->points,
        .patch_size = MAX(a->patch_size ? a->patch_size : b->patch_size, 1),
    };
    control->key.patch_size = linkage->tessellation.patch_size;
    control->key.patch = evaluation->key.patch = linkage->patch = control->shader->ir.info.patch_outputs;
}

static struct workgroup_needs needs_of(const struct shader_info *info)
{
    const uint32_t *size = info->workgroup_size;
    return (struct workgroup_needs){size[0] * size[1] * size[2], info->workgroup_bytes, info->zeroes_workgroup};
}

static void link_mesh(const struct shader *task, struct stage_link *mesh, struct linkage *linkage)
{
    const struct shader_info *info = &mesh->shader->ir.info;
    linkage->geometry = info->geometry;
    linkage->mesh = needs_of(info);
    linkage->payload_bytes = task ? info->payload_bytes : 0;
    if (task)
        linkage->task = needs_of(&task->ir.info);
    for (unsigned slot = 0; slot < SLOT_COUNT; slot++) {
        bool is_attribute = slot >= SLOT_LOCATION && slots_have(&linkage->records[STAGE_MESH], slot);
        if (!slots_have(&info->patch_outputs, slot) ||
            !(is_attribute || slot < SLOT_LOCATION || slot == SLOT_PRIMITIVE_ID))
            continue;
        slots_add(&linkage->patch, slot, 1);
        linkage->has_primitive_attributes |= is_attribute;
    }
    mesh->key.patch = linkage->patch;
}

/* A draw has either the stages from vertex to geometry, or those of mesh shading. */
static bool stages_fit_together(struct shader *const shaders[STAGE_COUNT])
{
    if (shaders[STAGE_MESH])
        return !shaders[STAGE_VERTEX] && !shaders[STAGE_TESS_CONTROL] && !shaders[STAGE_TESS_EVALUATION] &&
               !shaders[STAGE_GEOMETRY];
    return shaders[STAGE_VERTEX] && !shaders[STAGE_TESS_CONTROL] == !shaders[STAGE_TESS_EVALUATION];
}

static const struct shader *first_shader(struct shader *const shaders[STAGE_COUNT])
{
    for (unsigned stage = 0; stage < STAGE_COUNT; stage++)
        if (shaders[stage] && stage_has(stage, STAGE_STARTS_DRAW))
            return shaders[stage];
    return NULL;
}

VkResult link_programs(struct shader *const shaders[STAGE_COUNT], const struct graphics_state *state,
                       const struct render_targets *targets, struct linked_programs *linked)
{
    const struct shader *first = first_shader(shaders);
    if (!first || !stages_fit_together(shaders)) {
        log_line("a draw needs either a mesh shader, or a vertex shader and both tessellation shaders or neither");
        return VK_ERROR_UNKNOWN;
    }
    struct stage_link stages[STAGE_COUNT];
    struct shader *no_fragment = shader_empty_fragment(first->compiler);
    for (unsigned stage = 0; stage < STAGE_COUNT; stage++) {
        assert(!shaders[stage] || stage_traits[stage].bind_point == BIND_POINT_GRAPHICS);
        bool lacks_fragment = stage == STAGE_FRAGMENT && (!shaders[stage] || state->discards);
        stages[stage].shader = lacks_fragment ? no_fragment : shaders[stage];
        if (stages[stage].shader)
            stages[stage].key = program_plain_key(stages[stage].shader);
    }

    struct linkage *linkage = &linked->linkage;
    *linkage = (struct linkage){0};
    const struct shader_info *fragment = &stages[STAGE_FRAGMENT].shader->ir.info;
    if (shaders[STAGE_VERTEX])
        key_attributes(&shaders[STAGE_VERTEX]->ir.info, state, stages[STAGE_VERTEX].key.attributes);
    key_fragment(fragment, state, targets, &stages[STAGE_FRAGMENT].key.fragment);
    stages[STAGE_FRAGMENT].key.fragment.is_coarse = may_be_coarse(stages, state);
    describe_fragments(fragment, &stages[STAGE_FRAGMENT].key.fragment, linkage);
    lay_out_records(stages, fragment, state->line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH, linkage);
    describe_opacity(fragment, &stages[STAGE_FRAGMENT].key, linkage);
    linkage->reads_own_writes =
        fragment->reads_attachments && (state->orders_color_access || state->orders_depth_access);
    if (shaders[STAGE_TESS_CONTROL])
        link_tessellation(&stages[STAGE_TESS_CONTROL], &stages[STAGE_TESS_EVALUATION], linkage);
    if (shaders[STAGE_GEOMETRY]) {
        linkage->geometry = shaders[STAGE_GEOMETRY]->ir.info.geometry;
        linkage->geometry_uses_subgroups = shaders[STAGE_GEOMETRY]->ir.info.uses_subgroups;
    }
    if (shaders[STAGE_MESH])
        link_mesh(shaders[STAGE_TASK], &stages[STAGE_MESH], linkage);
    if (state->discards)
        stages[STAGE_FRAGMENT].shader = NULL;

    VkResult result = VK_SUCCESS;
    for (unsigned stage = 0; stage < STAGE_COUNT; stage++) {
        linked->programs[stage] = NULL;
        if (stages[stage].shader && result == VK_SUCCESS)
            result = program_find(stages[stage].shader, &stages[stage].key, &linked->programs[stage]);
    }
    return result;
}
