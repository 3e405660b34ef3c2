/* What is settled when a pipeline or a shader object is created: constants of every type, and the subgroup size. */
#include "descriptor/sets.h"

#define WORDS 9
#define WORKGROUP_SIZE 128

/* As in specialized.comp. */
static const struct values {
    uint32_t workgroup_size;
    VkBool32 choice;
    int8_t tiny;
    uint16_t short_number;
    uint64_t long_number;
    double real;
} values = {WORKGROUP_SIZE, VK_TRUE, -3, 50000, 0x123456789AB, 1e9 + 0.25};

#define ENTRY(id, member) {id, offsetof(struct values, member), sizeof values.member}

/* The shader has no constant 99. */
static const VkSpecializationMapEntry entries[] = {
    ENTRY(5, real),  ENTRY(0, workgroup_size), ENTRY(1, choice),      ENTRY(2, tiny),
    ENTRY(99, tiny), ENTRY(3, short_number),   ENTRY(4, long_number),
};
static const VkSpecializationInfo constants = {COUNT_OF(entries), entries, sizeof values, &values};

static VkPhysicalDeviceSubgroupSizeControlProperties size_control(void)
{
    need("subgroupSizeControl");
    need("computeFullSubgroups");
    VkPhysicalDeviceSubgroupSizeControlProperties control = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_PROPERTIES};
    gpu_get_properties(&control);
    return control;
}

static void check_outputs(const struct buffer *outputs, uint32_t subgroup_size)
{
    uint32_t sum = values.tiny * 12 + values.short_number / 7;
    const uint32_t expected[WORDS] = {WORKGROUP_SIZE,
                                      WORKGROUP_SIZE,
                                      subgroup_size,
                                      WORKGROUP_SIZE / 4 + 1,
                                      sum,
                                      2 * sum,
                                      values.long_number >> 28,
                                      (uint32_t)(4 * values.real),
                                      24};
    check_words(outputs->data, expected, WORDS);
}

TEST(constants_of_every_type_and_the_subgroup_size_specialize_a_pipeline)
{
    need("pipelineProtectedAccess");
    VkPhysicalDeviceSubgroupSizeControlProperties control = size_control();
    for (uint32_t size = control.minSubgroupSize; size <= control.maxSubgroupSize; size *= 2) {
        struct buffer outputs = zero_words(WORDS);
        struct set set = SET_OF(storage_buffer(&outputs));
        VkPipelineShaderStageRequiredSubgroupSizeCreateInfo required = {
            VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO, NULL, size};
        struct pipeline_extensions extensions = {
            .stage_next = &required,
            .flags = VK_PIPELINE_CREATE_NO_PROTECTED_ACCESS_BIT,
            .stage_flags = VK_PIPELINE_SHADER_STAGE_CREATE_REQUIRE_FULL_SUBGROUPS_BIT,
            .constants = &constants,
        };
        run_extended("specialized.comp", &set, extensions);
        check_outputs(&outputs, size);
    }
}

static VkShaderEXT shader_create(const VkShaderCreateInfoEXT *info)
{
    VkShaderEXT shader;
    CHECK(DEVICE_FUNCTION(vkCreateShadersEXT)(gpu.device, 1, info, NULL, &shader));
    OWN(DEVICE_FUNCTION(vkDestroyShaderEXT), shader);
    return shader;
}

TEST(the_binary_of_a_shader_object_makes_the_same_shader)
{
    need("shaderObject");
    VkShaderRequiredSubgroupSizeCreateInfoEXT required = {
        VK_STRUCTURE_TYPE_SHADER_REQUIRED_SUBGROUP_SIZE_CREATE_INFO_EXT, NULL, size_control().maxSubgroupSize};
    struct buffer outputs = zero_words(WORDS);
    struct set set = SET_OF(storage_buffer(&outputs));
    const struct embedded_shader *code = embedded_shader_named("specialized.comp");
    VkShaderCreateInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
        .pNext = &required,
        .flags = VK_SHADER_CREATE_REQUIRE_FULL_SUBGROUPS_BIT_EXT,
        .stage = VK_SHADER_STAGE_COMPUTE_BIT,
        .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
        .codeSize = code->size,
        .pCode = code->words,
        .pName = "main",
        .setLayoutCount = 1,
        .pSetLayouts = &set.layout,
        .pSpecializationInfo = &constants,
    };
    VkShaderEXT original = shader_create(&info);
    PFN_vkGetShaderBinaryDataEXT get_binary = DEVICE_FUNCTION(vkGetShaderBinaryDataEXT);
    CHECK(get_binary(gpu.device, original, &info.codeSize, NULL));
    void *binary = case_memory(info.codeSize);
    assert_int_equal(get_binary(gpu.device, original, &(size_t){info.codeSize - 1}, binary), VK_INCOMPLETE);
    CHECK(get_binary(gpu.device, original, &info.codeSize, binary));
    info.codeType = VK_SHADER_CODE_TYPE_BINARY_EXT;
    info.pCode = binary;
    VkShaderEXT restored = shader_create(&info);

    VkCommandBuffer commands = commands_begin();
    DEVICE_FUNCTION(vkCmdBindShadersEXT)(commands, 1, &info.stage, &restored);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline_layout_of(&set), 0, 1, &set.handle, 0,
                            NULL);
    vkCmdDispatch(commands, 1, 1, 1);
    commands_run(commands);
    check_outputs(&outputs, required.requiredSubgroupSize);
}
