/* From a shader and a key to loaded code, by way of the caches. */
#include <stdio.h>
#include <stdlib.h>

#include "lower/lower.h"
#include "pipeline/hot.h"
#include "pipeline/internal.h"

#include "util/options.h"

/* Sixteen lanes take two AVX2 registers. That only pays where it halves the work of barriers. */
struct stage_key program_plain_key(const struct shader *shader)
{
    const struct shader_info *info = &shader->ir.info;
    bool fills_wide_rows =
        info->stage == STAGE_COMPUTE && info->has_barrier && info->workgroup_size[0] % SUBGROUP_SIZE == 0;
    const struct compile_options *options = shader->compiler->options;
    bool is_wide = options->target.vector_lanes >= SUBGROUP_SIZE || options->always_wide || info->uses_subgroups ||
                   fills_wide_rows;
    struct stage_key key;
    memset(&key, 0, sizeof key);
    key.width = is_wide ? SUBGROUP_SIZE : SUBGROUP_SIZE / 2;
    return key;
}

static bool is_for_one_triangle(const struct program *program)
{
    return program->shader->ir.info.stage == STAGE_FRAGMENT && program->key.fragment.one_triangle;
}

static bool is_hot_variant(const struct program *program)
{
    return program->key.inlines_images || is_for_one_triangle(program);
}

static struct label label_of(const struct code *code)
{
    const struct program *program = CONTAINER_OF(code, struct program, body);
    struct label label;
    snprintf(label.text, sizeof label.text, "%s program %08x%s%s%s", stage_name(program->shader->ir.info.stage),
             (uint32_t)code->name.low, code->is_quick ? ", quick" : "", program->key.inlines_images ? ", hot" : "",
             is_for_one_triangle(program) ? ", one triangle" : "");
    return label;
}

static struct ir_program lower(struct arena *arena, const struct code *code)
{
    const struct program *program = CONTAINER_OF(code, struct program, body);
    return lower_stage(arena, code->compiler->options, &program->shader->ir, &program->key);
}

static const struct code_source program_source = {lower, label_of};

VkResult program_offer(struct program *program, struct compile_request *request)
{
    return code_offer(&program->body, program->shader->ir.info.stage, request);
}

struct listing_request {
    struct fallible_arena *memory;
    const struct shader *shader;
    const struct program *program;
    const char **texts;
};

static VkResult make_listings(struct arena *arena, void *context)
{
    const struct listing_request *order = context;
    struct code_listing listing = {0};
    VkResult result = order->program ? code_list(arena, &order->program->body, &listing) : VK_SUCCESS;
    const char *texts[LISTING_COUNT] = {ir_print(arena, &order->shader->ir.program), listing.ir, listing.backend.llvm,
                                        listing.backend.assembly};
    for (unsigned i = 0; result == VK_SUCCESS && i < (order->program ? LISTING_COUNT : LISTING_PROGRAM); i++) {
        order->texts[i] = texts[i] ? fallible_arena_copy(order->memory, texts[i], strlen(texts[i]) + 1) : NULL;
        if (!order->texts[i])
            result = VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    return result;
}

VkResult compiler_list_stage(struct fallible_arena *memory, const struct shader *shader, const struct program *program,
                             const char *texts[LISTING_COUNT])
{
    return compiler_run_guarded(make_listings, &(struct listing_request){memory, shader, program, texts});
}

void program_free(void *pointer)
{
    struct program *program = pointer;
    map_free(&program->variants, free);
    code_finish(&program->body);
    free(program);
}

static void finish_program(struct program *program)
{
    const struct shader_info *info = &program->shader->ir.info;
    size_t subgroups = program->body.subgroups;
    program->code = (struct program_code){
        .entry_point = &program->body.entry_point,
        .width = program->key.width,
        .frame_bytes = info->has_barrier ? subgroups * program->body.frame_bytes : 0,
        .private_bytes = subgroups * info->private_bytes,
        .find_routine = find_routine,
        .check_bounds = check_bounds,
        .context = program->shader->compiler,
        .stop = &program->shader->compiler->stop,
        .stage_name = stage_name(info->stage),
    };
    hot_prepare(program);
}

static struct hash name_of(const struct program_request *order)
{
    return hash_append(order->shader->content, &order->key,
                       order->key.inlines_images ? sizeof order->key : offsetof(struct stage_key, sites));
}

/* Gives the shader's program of this name. `fresh` becomes that program if there is none. */
static struct program *find_or_add(struct shader *shader, struct hash name, struct program *fresh)
{
    pthread_mutex_lock(&shader->lock);
    struct program *program = map_find(&shader->programs, name);
    if (!program && fresh && map_insert(&shader->programs, name, fresh))
        program = fresh;
    pthread_mutex_unlock(&shader->lock);
    return program;
}

struct missing {
    struct program_request *orders[STAGE_COUNT];
    const struct compile_request *request;
};

static VkResult add_missing(struct program_request *order, struct hash name, const struct compile_request *request)
{
    struct program *fresh = calloc(1, sizeof *fresh);
    if (!fresh)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    fresh->shader = order->shader;

    fresh->key = order->key;
    fresh->body = (struct code){
        .compiler = order->shader->compiler,
        .source = &program_source,
        .name = name,
        .is_quick = order->shader->is_quick && !is_hot_variant(fresh),
        .subgroups = lower_subgroup_count(&order->shader->ir.info, order->key.width),
    };
    VkResult result = code_prepare(&fresh->body, request, !is_hot_variant(fresh) || debug_enabled(DEBUG_INTERPRET));
    if (result == VK_SUCCESS) {
        finish_program(fresh);
        order->program = find_or_add(order->shader, name, fresh);
    }
    if (order->program != fresh)
        program_free(fresh);
    return result == VK_SUCCESS && !order->program ? VK_ERROR_OUT_OF_HOST_MEMORY : result;
}

static void make_missing(void *context, uint32_t index, unsigned thread UNUSED)
{
    const struct missing *missing = context;
    struct program_request *order = missing->orders[index];
    uint64_t start = cpu_nanoseconds();
    struct in_flight in_flight = {.name = name_of(order)};
    in_flight_begin(order->shader->compiler, &in_flight);
    order->program = find_or_add(order->shader, in_flight.name, NULL);
    order->result = order->program ? VK_SUCCESS : add_missing(order, in_flight.name, missing->request);
    in_flight_end(order->shader->compiler, &in_flight);
    order->nanoseconds = cpu_nanoseconds() - start;
}

VkResult compiler_find_programs(struct program_request *orders, uint32_t count, struct compile_request *request)
{
    static const struct compile_request plain;
    struct missing missing = {.request = request ? request : &plain};
    uint32_t missing_count = 0;
    for (struct program_request *order = orders; order < orders + count; order++) {
        order->result = VK_SUCCESS;
        order->nanoseconds = 0;
        order->program = order->shader ? find_or_add(order->shader, name_of(order), NULL) : NULL;
        if (order->shader && !order->program)
            missing.orders[missing_count++] = order;
    }
    if (missing_count)
        pool_run(missing.orders[0]->shader->compiler->pool, missing_count, make_missing, &missing);

    for (const struct program_request *order = orders; order < orders + count; order++) {
        VkResult result = order->result;
        if (order->program && request) {
            request->stages[order->shader->ir.info.stage].nanoseconds += order->nanoseconds;
            result = program_offer(order->program, request);
        }
        if (result != VK_SUCCESS)
            return result;
    }
    return VK_SUCCESS;
}
