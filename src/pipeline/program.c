#include "pipeline/program.h"

#include <stdio.h>
#include <stdlib.h>

#include "ir/passes.h"
#include "lower/lower.h"
#include "pipeline/inlining.h"
#include "pipeline/internal.h"
#include "pipeline/tiers.h"
#include "util/options.h"

/* Sixteen lanes take two AVX2 registers. That only pays where it halves the work of barriers. */
struct stage_key program_plain_key(const struct shader *shader)
{
    const struct shader_info *info = &shader->ir.info;
    bool fills_wide_rows = stage_has(info->stage, STAGE_HAS_LOCAL_SIZE) && info->has_barrier &&
                           info->workgroup_size[0] % SUBGROUP_SIZE == 0;
    bool needs_whole_vector =
        info->uses_subgroups && (info->subgroup_size >= SUBGROUP_SIZE || !stage_has(info->stage, STAGE_HAS_LOCAL_SIZE));
    const struct compile_options *options = shader->compiler->options;
    bool is_wide = options->target.vector_lanes >= SUBGROUP_SIZE || options->always_wide || needs_whole_vector ||
                   fills_wide_rows || info->traces_rays;
    struct stage_key key;
    memset(&key, 0, sizeof key);
    key.width = is_wide ? SUBGROUP_SIZE : SUBGROUP_SIZE / 2;
    return key;
}

/*
 * A large triangle fills any number of lanes, so its program runs several registers side by side, and each hides the
 * others' latency. That pays until they spill. Sampling holds the most registers and hides its own latency, so AVX2
 * takes 32 lanes only for short shaders that hardly sample, and AVX-512 unless there are many trilinear samples.
 * With registers of four lanes, 16 are four side by side already.
 */
static uint32_t large_triangle_width(const struct program *program, const struct site_key *sites)
{
    const struct shader_info *info = &program->shader->ir.info;
    bool mixes_levels = false;
    for (uint32_t i = 0; i < program_site_count(program); i++)
        mixes_levels |= sites[i].image.has_mips && sites[i].sampler.mip_linear;
    bool calls_routines = info->has_unforeseen_images || shader_counts_image_ops(info);
    bool needs_one_subgroup = info->uses_subgroups || info->private_bytes || info->writes_memory || calls_routines;
    bool is_light = info->image_op_count <= 1 && program->shader->ir.program.code.count <= TUNE_MAX_LIGHT_INSTRUCTIONS;
    unsigned register_lanes = program->shader->compiler->options->target.vector_lanes;
    bool gains = register_lanes >= SUBGROUP_SIZE ? !(mixes_levels && info->image_op_count > TUNE_MAX_WIDE_IMAGE_OPS)
                                                 : is_light && register_lanes == 8;
    return gains && !needs_one_subgroup ? IR_MAX_WIDTH : SUBGROUP_SIZE;
}

static void find_key(const struct program_source *source, struct stage_key *key)
{
    const struct program *program = source->program;
    memcpy(key, &program->key, sizeof *key);
    if (source->sites && program_site_count(program)) {
        key->inlines_images = true;
        memcpy(key->sites, source->sites, program_site_count(program) * sizeof *key->sites);
    }
    if (source->form == FORM_INTERPRETED)
        key->width = SUBGROUP_SIZE;
    if (source->form == FORM_LARGE_TRIANGLE) {
        key->fragment.one_triangle = true;
        key->width = large_triangle_width(program, source->sites);
    }
}

static struct hash hash_key(const struct shader *shader, const struct stage_key *key)
{
    return hash_append(shader->content, key,
                       offsetof(struct stage_key, sites) +
                           (key->inlines_images ? shader->ir.info.site_count * sizeof *key->sites : 0));
}

static struct ir_program make_ir(struct arena *arena, const struct code_source *source)
{
    const struct compile_options *options = source->shader->compiler->options;
    struct stage_key key;
    const struct program_source *own = CONTAINER_OF(source, struct program_source, source);
    find_key(own, &key);
    if (key.inlines_images)
        inlining_plan(&source->shader->ir, &own->program->profile, &key);
    struct ir_program lowered = lower_stage(arena, options, &source->shader->ir, &key);
    return ir_optimize_program(arena, options, &lowered);
}

static struct code_label label_program(const struct code_source *source)
{
    const struct program_source *own = CONTAINER_OF(source, struct program_source, source);
    struct shader *shader = source->shader;
    char of_name[sizeof shader->name + sizeof " of \"\""] = "";
    pthread_mutex_lock(&shader->lock);
    if (*shader->name)
        snprintf(of_name, sizeof of_name, " of \"%s\"", shader->name);
    pthread_mutex_unlock(&shader->lock);

    struct code_label label;
    snprintf(label.text, sizeof label.text, "%s program %08x%s%s%s%s", stage_name(shader->ir.info.stage),
             (uint32_t)source->key.low, of_name, source->is_quick ? ", quick" : "",
             own->sites && program_site_count(own->program) ? ", hot" : "",
             own->form == FORM_LARGE_TRIANGLE ? ", one triangle" : "");
    return label;
}

static const struct code_kind program_kind = {make_ir, label_program};

/* Fills in the source, and what the code's callers need to know besides its entry point and its frames. */
static void describe_form(const struct program *program, enum program_form form, const struct site_key *sites,
                          struct program_source *source, struct program_code *code)
{
    struct shader *shader = program->shader;
    struct stage_key key;
    *source = (struct program_source){.program = program, .form = form, .sites = sites};
    find_key(source, &key);
    source->source = (struct code_source){&program_kind, shader, hash_key(shader, &key), shader->is_quick && !sites};
    code->width = key.width;
    code->subgroups = lower_subgroup_count(&shader->ir.info, key.width);
    code->counts_calls = !key.inlines_images;
    code->takes_one_triangle = form == FORM_LARGE_TRIANGLE;
}

void program_init_form(const struct program *program, enum program_form form, const struct site_key *sites,
                       struct program_source *source, struct compiled_code *compiled)
{
    assert(form != FORM_INTERPRETED && (form == FORM_GENERAL) == !sites);
    *compiled = (struct compiled_code){.source = &source->source};
    describe_form(program, form, sites, source, &compiled->code);
}

static struct program *program_new(struct shader *shader, const struct stage_key *key)
{
    struct program *program = calloc(1, sizeof *program);
    if (!program)
        return NULL;
    program->shader = shader;
    memcpy(&program->key, key, sizeof *key);
    interpreted_code_init(&program->interpreted, &program->interpreted_source.source);
    describe_form(program, FORM_INTERPRETED, NULL, &program->interpreted_source, &program->interpreted.code);
    program_init_form(program, FORM_GENERAL, NULL, &program->general_source, &program->general);
    tiers_init(program);
    return program;
}

void program_free(void *pointer)
{
    struct program *program = pointer;
    tiers_finish(program);
    compiled_code_finish(&program->general);
    interpreted_code_finish(&program->interpreted);
    free(program);
}

VkResult program_find(struct shader *given, const struct stage_key *key, struct program **found)
{
    struct shader *shader = given->original;
    struct hash hash = hash_key(shader, key);
    pthread_mutex_lock(&shader->lock);
    struct program *program = map_find(&shader->programs, hash);
    if (!program && (program = program_new(shader, key)) && !map_insert(&shader->programs, hash, program)) {
        program_free(program);
        program = NULL;
    }
    pthread_mutex_unlock(&shader->lock);

    if (program && compiler_is_eager())
        compiled_code_make(&program->general);
    *found = program;
    return program ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

/* Where no machine code can be made, the cache does without it, as the program does. */
VkResult program_add_to_cache(struct program *program, struct code_cache *cache)
{
    compiled_code_make(&program->general);
    struct cache_entry *entry = code_record_find(program->shader->record, program->general_source.source.key);
    return !entry || code_cache_add(cache, entry) ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}
