/* A module through the front end, the passes and lowering; with TUFF_DEBUG=compile, through LLVM too. */
#include <spirv/unified1/spirv.h>

#include "pipeline/program.h"
#include "target.h"
#include "util/blocks.h"
#include "util/log.h"
#include "util/options.h"

#define BINDING(number, type, count) {number, VK_DESCRIPTOR_TYPE_##type, 0, count, 1024 * (number), 128}
static const struct binding_layout bindings[] = {
    BINDING(0, MUTABLE_EXT, 1),           BINDING(1, MUTABLE_EXT, 8), BINDING(2, STORAGE_BUFFER_DYNAMIC, 2),
    BINDING(3, INLINE_UNIFORM_BLOCK, 64), BINDING(4, MUTABLE_EXT, 1), BINDING(5, SAMPLER, 4),
};
static const struct set_layout sets[MAX_DESCRIPTOR_SETS] = {{ARRAY_SIZE(bindings), bindings}};

#define MAPPING(number, from) \
    {1, number, 1, VK_SPIRV_RESOURCE_TYPE_ALL_EXT, .source = VK_DESCRIPTOR_MAPPING_SOURCE_##from##_EXT}
static const struct heap_mapping mappings[] = {
    MAPPING(0, HEAP_WITH_CONSTANT_OFFSET),
    MAPPING(1, HEAP_WITH_INDIRECT_INDEX_ARRAY),
    MAPPING(2, PUSH_DATA),
    MAPPING(3, INDIRECT_ADDRESS),
};

/* A refusal must be of the module, and never of something that Tuff made from it. */
static void check_line(const char *line)
{
    REQUIRE(strstr(line, "cannot use the shader") == line);
}

/* An execution model that Tuff does not know gives any stage. */
static enum stage stage_of_model(uint32_t model)
{
#define ROW(id, bit, name, ...) [STAGE_##id] = SpvExecutionModel##name,
    static const uint32_t models[STAGE_COUNT] = {STAGES(ROW)};
#undef ROW
    for (enum stage stage = 0; stage < STAGE_COUNT; stage++)
        if (models[stage] == model)
            return stage;
    return model % STAGE_COUNT;
}

static enum stage stage_of(const uint32_t *words, size_t count)
{
    for (size_t at = 5; at + 1 < count; at += MAX(words[at] >> SpvWordCountShift, 1))
        if ((words[at] & SpvOpCodeMask) == SpvOpEntryPoint)
            return stage_of_model(words[at + 1]);
    return STAGE_COMPUTE;
}

static struct stage_key key_for(const struct shader *shader, uint32_t choices)
{
    const struct shader_info *info = &shader->ir.info;
    format_id format = format_id_of(format_get(choices & 1 ? VK_FORMAT_R8G8B8A8_UNORM : VK_FORMAT_R16G16_SFLOAT));
    struct stage_key key = program_plain_key(shader);
    key.inputs = info->inputs;
    key.outputs = info->outputs;
    key.patch = info->stage == STAGE_TESS_CONTROL ? info->patch_outputs : info->patch_inputs;
    slots_add(&key.inputs, SLOT_POSITION, 4);
    slots_add(&key.outputs, SLOT_POSITION, 4);
    if (info->stage == STAGE_VERTEX)
        key.attributes[0].format = key.attributes[1].format = format;
    if (info->stage == STAGE_TESS_CONTROL)
        key.patch_size = MAX(info->tessellation.patch_size, 1);
    if (info->stage == STAGE_FRAGMENT)
        key.fragment = (struct fragment_key){
            .formats = {format, [DEPTH_ATTACHMENT] = format_id_of(format_get(VK_FORMAT_D32_SFLOAT))},
            .samples = choices & 2 ? 4 : 1,
            .per_sample = choices & 2 && info->per_sample,
            .tests_depth = true,
            .writes_depth = true,
            .depth_compare = VK_COMPARE_OP_LESS,
            .colors = {{.write_mask = choices & 1 ? 15 : 3}},
        };
    key.inlines_images = (choices >> 2) % 32 == 1; /* seldom, since it always goes through LLVM */
    for (unsigned i = 0; i < MAX_IMAGE_SITES && key.inlines_images; i++)
        key.sites[i] =
            (struct site_key){.image = {.format = format, .swizzle = SWIZZLE_IDENTITY, .has_mips = choices & 1},
                              .sampler = {.mag_linear = true, .min_linear = true}};
    return key;
}

__attribute__((constructor)) static void start(void)
{
    blocks_hold();
    log_set_listener(check_line);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const uint32_t constant = 3;
    const VkSpecializationInfo constants = {1, &(VkSpecializationMapEntry){0, 0, 4}, 4, &constant};
    const uint32_t *words = (const uint32_t *)data;
    size_t count = size / sizeof *words;
    struct spirv_source source = {
        words, count, stage_of(words, count), "main", &constants, sets, .mappings = {ARRAY_SIZE(mappings), mappings}};

    struct compiler *compiler = compiler_create(&options_get()->compile, 1, false);
    struct compile_request request = {0};
    struct shader *shader;
    VkResult result = shader_acquire(compiler, (struct hash){1, 1}, &source, &request, &shader);
    struct program *program = NULL;
    if (result == VK_SUCCESS) {
        struct stage_key key = key_for(shader, words[2]); /* the generator's number, which means nothing else */
        result = program_find(shader, &key, &program);
    }
    if (program && program->key.inlines_images)
        compiled_code_make(&program->general);
    else if (program)
        interpreted_code_prepare(&program->interpreted);
    REQUIRE(result == VK_SUCCESS || result == VK_ERROR_UNKNOWN);
    compiler_destroy(compiler);
    return 0;
}
