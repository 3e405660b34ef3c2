#include "pipeline/hot.h"

#include <stdlib.h>

#include "pipeline/internal.h"
#include "util/options.h"
#include "util/tuning.h"

static uint32_t sites_to_inline(const struct shader_info *info)
{
    return info->image_op_count <= TUNE_MAX_INLINED_IMAGE_OPS ? info->site_count : 0;
}

void hot_prepare(struct program *program)
{
    const struct shader_ir *ir = &program->shader->ir;
    bool is_fragment = ir->info.stage == STAGE_FRAGMENT;
    bool is_variant = program->key.inlines_images || (is_fragment && program->key.fragment.one_triangle);
    if (is_variant || !(is_fragment || sites_to_inline(&ir->info)))
        return;
    program->code.invocations = &program->invocations;
    program->hot_threshold =
        debug_enabled(DEBUG_HOT)
            ? 0
            : TUNE_HOT_BASE_INVOCATIONS + (uint64_t)TUNE_HOT_INVOCATIONS_PER_INSTRUCTION * ir->program.code.count;

    for (uint32_t i = 0; i < sites_to_inline(&ir->info); i++)
        program->profile.open |= (uint32_t)site_is_bindless(&ir->info.sites[i]) << i;
    program->profile.winning_lead = debug_enabled(DEBUG_HOT) ? 1 : TUNE_PROFILE_WINNING_LEAD;
    program->code.profile = program->profile.open ? &program->profile : NULL;
}

static void read_sites(const struct program *program, const struct shader_bindings *bindings, struct site_key *keys)
{
    const struct shader_info *info = &program->shader->ir.info;
    for (uint32_t i = 0; i < sites_to_inline(info); i++) {
        const struct image_site *site = &info->sites[i];
        if (site_is_bindless(site)) {
            keys[i] = routine_site_key(program->profile.sites[i].winner);
            continue;
        }
        const uint8_t *images = bindings->sets[site->image_set].descriptors;
        const uint8_t *samplers =
            site->sampler_set == NO_SAMPLER ? NULL : bindings->sets[site->sampler_set].descriptors;
        keys[i] = (struct site_key){
            .image.bits = images ? ((const struct image_descriptor *)(images + site->image_offset))->key.bits : 0,
            .sampler.bits =
                samplers ? ((const struct sampler_descriptor *)(samplers + site->sampler_offset))->key.bits : 0,
        };
    }
}

static struct hot_variant *find_variant(struct program *program, const struct site_key *keys, size_t size)
{
    struct hash name = hash_bytes(keys, size);
    pthread_mutex_lock(&program->shader->lock);
    struct hot_variant *variant = map_find(&program->variants, name);
    if (!variant && (variant = calloc(1, sizeof *variant))) {
        memcpy(variant->sites, keys, size);
        variant->cold = program->code;
        variant->cold.invocations = &variant->invocations;

        /* The first one inherits the heat that the program has gathered. */
        variant->invocations = program->variants.count ? 0 : program->hot_threshold;
        if (!map_insert(&program->variants, name, variant)) {
            free(variant);
            variant = NULL;
        }
    }
    pthread_mutex_unlock(&program->shader->lock);
    return variant;
}

/*
 * A large triangle fills any number of lanes. With two registers side by side, each hides the other's latency.
 * Many samples from two levels each hide it by themselves, and would run out of registers.
 */
static uint32_t large_triangle_width(const struct shader *shader, const struct site_key *sites)
{
    const struct shader_info *info = &shader->ir.info;
    bool mixes_levels = false;
    for (uint32_t i = 0; i < sites_to_inline(info); i++)
        mixes_levels |= sites[i].image.has_mips && sites[i].sampler.mip_linear;
    bool calls_routines = info->has_unforeseen_images || (info->image_op_count && !sites_to_inline(info));
    bool needs_one_subgroup = info->uses_subgroups || info->private_bytes || info->writes_memory || calls_routines ||
                              debug_enabled(DEBUG_INTERPRET);
    bool gains = shader->compiler->options->target.vector_lanes >= SUBGROUP_SIZE &&
                 !(mixes_levels && info->image_op_count > TUNE_MAX_WIDE_IMAGE_OPS);
    return gains && !needs_one_subgroup ? IR_MAX_WIDTH : SUBGROUP_SIZE;
}

/* A poll that is still open goes on in the variant. */
static const struct program_code *settle(struct program_code *code, const struct program *made,
                                         const struct program *plain)
{
    *code = made->code;
    code->invocations = NULL;
    code->profile = plain->code.profile;
    return code;
}

/* If the compile fails, the plain program goes on serving. */
static void compile_variant(struct program *program, struct hot_variant *variant)
{
    const struct shader_info *info = &program->shader->ir.info;
    struct program_request orders[2] = {{.shader = program->shader, .key = program->key}};
    orders[0].key.inlines_images = sites_to_inline(info) > 0;
    memcpy(orders[0].key.sites, variant->sites, sizeof variant->sites);
    if (info->stage == STAGE_FRAGMENT) {
        orders[1] = orders[0];
        orders[1].key.fragment.one_triangle = true;

        orders[1].key.width = large_triangle_width(program->shader, variant->sites);
    }
    bool compiled = compiler_find_programs(orders, ARRAY_SIZE(orders), NULL) == VK_SUCCESS;

    pthread_mutex_lock(&program->shader->lock);
    if (!variant->is_hot) {
        variant->hot.code = settle(&variant->settled, compiled ? orders[0].program : program, program);
        if (compiled && orders[1].program)
            variant->hot.large_triangle_code =
                settle(&variant->settled_for_large_triangles, orders[1].program, program);
        variant->is_hot = true;
    }
    pthread_mutex_unlock(&program->shader->lock);
}

struct hot_code hot_choose(struct program *program, const struct shader_bindings *bindings)
{
    if (!program->code.invocations ||
        atomic_load_explicit(&program->invocations, memory_order_relaxed) < program->hot_threshold)
        return (struct hot_code){&program->code, NULL};

    struct site_key keys[MAX_IMAGE_SITES];
    size_t size = sites_to_inline(&program->shader->ir.info) * sizeof *keys;
    read_sites(program, bindings, keys);
    struct hot_variant *variant = program->last_variant;
    if (!variant || memcmp(variant->sites, keys, size) != 0)
        program->last_variant = variant = find_variant(program, keys, size);
    if (!variant)
        return (struct hot_code){&program->code, NULL};

    if (!variant->is_hot && variant->invocations >= program->hot_threshold)
        compile_variant(program, variant);
    return variant->is_hot ? variant->hot : (struct hot_code){&variant->cold, NULL};
}
