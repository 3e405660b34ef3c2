/* A pipeline's executables: one for each shader. Those that have no program before a draw show only their IR. */
#include <stdio.h>

#include "icd/pipeline/pipeline.h"
#include "pipeline/listing.h"

#define SET_TEXT(array, ...) (memset(array, 0, sizeof(array)), snprintf(array, sizeof(array), __VA_ARGS__))

VkResult tuff_GetPipelineExecutablePropertiesKHR(VkDevice device UNUSED, const VkPipelineInfoKHR *info, uint32_t *count,
                                                 VkPipelineExecutablePropertiesKHR *items)
{
    struct pipeline_stages stages = pipeline_stages(pipeline_from_handle(info->pipeline));
    struct output_array output = output_begin(items, count, sizeof *items);
    for (uint32_t i = 0; i < stages.count; i++) {
        VkPipelineExecutablePropertiesKHR *item = stages.shaders[i] ? output_next(&output) : NULL;
        if (!item)
            continue;
        enum stage stage = stages.shaders[i]->ir.info.stage;
        item->stages = stage_traits[stage].bit;
        item->subgroupSize = stages.shaders[i]->ir.info.subgroup_size;
        SET_TEXT(item->name, "%s", stage_name(stage));
        SET_TEXT(item->description, "The %s shader, with the fixed function around it", stage_name(stage));
    }
    return output.result;
}

static VkResult find_executable(const VkPipelineExecutableInfoKHR *info, const struct shader **shader,
                                struct program **program)
{
    struct pipeline_stages stages = pipeline_stages(pipeline_from_handle(info->pipeline));
    for (uint32_t i = 0, index = 0; i < stages.count; i++) {
        *shader = stages.shaders[i];
        *program = stages.programs[i];
        if (*shader && index++ == info->executableIndex)
            return VK_SUCCESS;
    }
    return REFUSE(VK_ERROR_UNKNOWN, "the pipeline has no executable number %u", info->executableIndex);
}

static void add_statistic(struct output_array *output, const char *name, const char *description, uint64_t value)
{
    VkPipelineExecutableStatisticKHR *item = output_next(output);
    if (item) {
        SET_TEXT(item->name, "%s", name);
        SET_TEXT(item->description, "%s", description);
        item->format = VK_PIPELINE_EXECUTABLE_STATISTIC_FORMAT_UINT64_KHR;
        item->value.u64 = value;
    }
}

VkResult tuff_GetPipelineExecutableStatisticsKHR(VkDevice device UNUSED, const VkPipelineExecutableInfoKHR *info,
                                                 uint32_t *count, VkPipelineExecutableStatisticKHR *items)
{
    const struct shader *shader;
    struct program *program;
    VkResult result = find_executable(info, &shader, &program);
    if (result != VK_SUCCESS)
        return result;
    struct output_array output = output_begin(items, count, sizeof *items);
    add_statistic(&output, "Instructions", "In the shader's optimised IR", shader->ir.program.code.count - 1);
    add_statistic(&output, "Image operations", "Those whose code depends on the descriptors",
                  shader->ir.info.image_op_count);
    add_statistic(&output, "Private memory", "Bytes for each subgroup's arrays", shader->ir.info.private_bytes);
    if (program) {
        /* Some programs ask for statistics of every pipeline, so asking must not force a compile. */
        static const struct machine_code none;
        const struct machine_code *code = compiled_code_find(&program->general) ? &program->general.loaded : &none;
        add_statistic(&output, "Code size", "Bytes of machine code and constants; 0 until it is compiled", code->size);
        add_statistic(&output, "Lanes", "Invocations that run at once", program->general.code.width);
        add_statistic(&output, "Barrier memory", "Bytes that each subgroup keeps across barriers", code->frame_bytes);
    }
    return output.result;
}

static const struct {
    const char *name, *description;
} representations[LISTING_COUNT] = {
    [LISTING_SHADER] = {"Shader IR", "The shader after optimisation, apart from all state"},
    [LISTING_PROGRAM] = {"Program IR", "The shader with its fixed function, as the back end receives it"},
    [LISTING_LLVM] = {"LLVM IR", "The program as LLVM's code generator receives it"},
    [LISTING_ASSEMBLY] = {"Assembly", "The program's machine code"},
};

/* Text that is cut short is still terminated. */
static VkResult write_representation(VkPipelineExecutableInternalRepresentationKHR *item, const char *text)
{
    size_t size = strlen(text) + 1;
    item->isText = VK_TRUE;
    item->dataSize = item->pData ? MIN(item->dataSize, size) : size;
    if (item->pData && item->dataSize) {
        memcpy(item->pData, text, item->dataSize - 1);
        ((char *)item->pData)[item->dataSize - 1] = '\0';
    }
    return item->dataSize < size ? VK_INCOMPLETE : VK_SUCCESS;
}

VkResult tuff_GetPipelineExecutableInternalRepresentationsKHR(VkDevice device UNUSED,
                                                              const VkPipelineExecutableInfoKHR *info, uint32_t *count,
                                                              VkPipelineExecutableInternalRepresentationKHR *items)
{
    const struct shader *shader;
    struct program *program;
    const char *texts[LISTING_COUNT] = {0};
    struct fallible_arena arena = {0};
    VkResult result = find_executable(info, &shader, &program);
    if (result == VK_SUCCESS && items)
        result = listing_make(&arena, shader, program, texts);

    struct output_array output = output_begin(items, count, sizeof *items);
    for (unsigned i = 0; result == VK_SUCCESS && i < (program ? LISTING_COUNT : LISTING_PROGRAM); i++) {
        VkPipelineExecutableInternalRepresentationKHR *item = output_next(&output);
        if (!item || !texts[i])
            continue;
        SET_TEXT(item->name, "%s", representations[i].name);
        SET_TEXT(item->description, "%s", representations[i].description);
        if (write_representation(item, texts[i]) != VK_SUCCESS)
            output.result = VK_INCOMPLETE;
    }
    fallible_arena_free(&arena);
    return result != VK_SUCCESS ? result : output.result;
}
