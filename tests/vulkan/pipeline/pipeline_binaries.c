/* VK_KHR_pipeline_binary and VK_KHR_pipeline_executable_properties. */
#include <string.h>

#include "pipeline_recipes.h"

#define CAPTURE VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR
#define STAGES 2

static struct {
    uint32_t count;
    VkPipelineBinaryKeyKHR keys[STAGES];
    VkPipelineBinaryDataKHR data[STAGES];
    uint8_t bytes[STAGES][1 << 16];
} saved;

struct binaries {
    VkResult result;
    uint32_t count;
    VkPipelineBinaryKHR handles[STAGES];
};

static struct binaries binaries_create(VkPipelineBinaryCreateInfoKHR info, uint32_t room)
{
    struct binaries binaries = {0};
    info.sType = VK_STRUCTURE_TYPE_PIPELINE_BINARY_CREATE_INFO_KHR;
    VkPipelineBinaryHandlesInfoKHR handles = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_HANDLES_INFO_KHR, NULL, room,
                                              binaries.handles};
    binaries.result = DEVICE_FUNCTION(vkCreatePipelineBinariesKHR)(gpu.device, &info, NULL, &handles);
    binaries.count = handles.pipelineBinaryCount;
    for (uint32_t i = 0; i < binaries.count; i++)
        OWN(DEVICE_FUNCTION(vkDestroyPipelineBinaryKHR), binaries.handles[i]);
    return binaries;
}

static VkResult get_data(VkPipelineBinaryKHR binary, uint32_t place, size_t room)
{
    VkPipelineBinaryDataInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_DATA_INFO_KHR, NULL, binary};
    saved.keys[place].sType = VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR;
    saved.data[place] = (VkPipelineBinaryDataKHR){room, saved.bytes[place]};
    return DEVICE_FUNCTION(vkGetPipelineBinaryDataKHR)(gpu.device, &info, &saved.keys[place],
                                                       &saved.data[place].dataSize, saved.bytes[place]);
}

static void save(struct binaries binaries)
{
    CHECK(binaries.result);
    saved.count = binaries.count;
    for (uint32_t i = 0; i < binaries.count; i++)
        CHECK(get_data(binaries.handles[i], i, sizeof saved.bytes[i]));
}

static struct binaries capture(recipe_maker *make, uint32_t variant, uint32_t room)
{
    return binaries_create((VkPipelineBinaryCreateInfoKHR){.pipeline = cook(make(variant, CAPTURE), VK_NULL_HANDLE)},
                           room);
}

static struct binaries restore(void)
{
    VkPipelineBinaryKeysAndDataKHR data = {saved.count, saved.keys, saved.data};
    return binaries_create((VkPipelineBinaryCreateInfoKHR){.pKeysAndDataInfo = &data}, STAGES);
}

static void check_saved_binaries(recipe_maker *make)
{
    start_afresh();
    struct binaries binaries = restore();
    CHECK(binaries.result);
    struct recipe *recipe = make(1, 0);
    recipe->code[0].pCode = recipe->code[1].pCode = NULL;
    recipe->feedback.pNext =
        &(VkPipelineBinaryInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_BINARY_INFO_KHR, NULL, binaries.count, binaries.handles};
    check_pipeline(recipe, cook(recipe, VK_NULL_HANDLE));
    assert_int_equal(recipe->whole.flags, VALID);
}

/* pipeline_disk.c counts this case's compiles. */
TEST(binaries_make_pipelines_without_spirv)
{
    for (size_t kind = 0; kind < COUNT_OF(all_recipes); kind++) {
        start_afresh();
        save(capture(all_recipes[kind], 1, STAGES));
        check_saved_binaries(all_recipes[kind]);
    }
}

TEST(the_internal_cache_has_binaries_of_what_was_made)
{
    start_afresh();
    struct recipe *recipe = graphics_recipe(1, 0);
    VkPipelineBinaryCreateInfoKHR info = {.pPipelineCreateInfo = &(VkPipelineCreateInfoKHR){
                                              VK_STRUCTURE_TYPE_PIPELINE_CREATE_INFO_KHR, &recipe->graphics}};
    assert_int_equal(binaries_create(info, STAGES).result, VK_PIPELINE_BINARY_MISSING_KHR);
    cook(recipe, VK_NULL_HANDLE);
    save(binaries_create(info, STAGES));
    check_saved_binaries(graphics_recipe);
}

TEST(a_damaged_binary_is_refused_and_the_others_are_made)
{
    start_afresh();
    save(capture(graphics_recipe, 1, STAGES));
    saved.bytes[0][saved.data[0].dataSize / 2] ^= 1;
    struct binaries binaries = restore();
    assert_int_equal(binaries.result, VK_ERROR_INITIALIZATION_FAILED);
    assert_null(binaries.handles[0]);
    assert_non_null(binaries.handles[1]);
}

TEST(too_little_room_for_binaries_is_reported)
{
    start_afresh();
    struct binaries binaries = capture(graphics_recipe, 1, 1);
    assert_int_equal(binaries.result, VK_INCOMPLETE);
    assert_int_equal(binaries.count, 1);
    assert_int_equal(get_data(binaries.handles[0], 0, 1), VK_ERROR_NOT_ENOUGH_SPACE_KHR);
    CHECK(get_data(binaries.handles[0], 0, saved.data[0].dataSize));
}

static bool keys_equal(VkPipelineBinaryKeyKHR a, VkPipelineBinaryKeyKHR b)
{
    return a.keySize == b.keySize && memcmp(a.key, b.key, a.keySize) == 0;
}

TEST(pipelines_that_share_a_stage_share_its_binary_key)
{
    start_afresh();
    save(capture(graphics_recipe, 1, STAGES));
    VkPipelineBinaryKeyKHR vertex = saved.keys[0], fragment = saved.keys[1];
    start_afresh();
    save(capture(graphics_recipe, 2, STAGES));
    assert_true(keys_equal(saved.keys[0], vertex));
    assert_false(keys_equal(saved.keys[1], fragment));
}

static VkPipelineBinaryKeyKHR key_of(struct recipe *recipe)
{
    VkPipelineBinaryKeyKHR key = {.sType = VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};
    VkPipelineCreateInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_INFO_KHR, &recipe->graphics};
    CHECK(DEVICE_FUNCTION(vkGetPipelineKeyKHR)(gpu.device, &info, &key));
    return key;
}

TEST(a_pipeline_key_follows_shaders_and_state_and_compiles_nothing)
{
    start_afresh();
    VkPipelineBinaryKeyKHR key = key_of(graphics_recipe(1, 0));
    assert_int_equal(try_recipe(dynamic_recipe(1, NO_COMPILE), VK_NULL_HANDLE, NULL), VK_PIPELINE_COMPILE_REQUIRED);
    start_afresh();
    assert_true(keys_equal(key, key_of(graphics_recipe(1, CAPTURE))));
    assert_false(keys_equal(key, key_of(graphics_recipe(2, 0))));
    assert_false(keys_equal(key, key_of(dynamic_recipe(1, 0))));
    struct recipe *blended = graphics_recipe(1, 0);
    blended->attachment = blend_over;
    assert_false(keys_equal(key, key_of(blended)));
}

static VkPipelineExecutableInfoKHR first_executable(struct recipe *recipe)
{
    recipe->flags.flags |=
        VK_PIPELINE_CREATE_2_CAPTURE_STATISTICS_BIT_KHR | VK_PIPELINE_CREATE_2_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR;
    return (VkPipelineExecutableInfoKHR){.sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR,
                                         .pipeline = cook(recipe, VK_NULL_HANDLE)};
}

TEST(a_pipeline_has_one_executable_for_each_shader)
{
    start_afresh();
    VkPipelineInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_INFO_KHR, NULL,
                              first_executable(graphics_recipe(1, 0)).pipeline};
    VkPipelineExecutablePropertiesKHR items[3];
    uint32_t count = COUNT_OF(items);
    for (uint32_t i = 0; i < count; i++)
        items[i] = (VkPipelineExecutablePropertiesKHR){.sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_PROPERTIES_KHR};
    CHECK(DEVICE_FUNCTION(vkGetPipelineExecutablePropertiesKHR)(gpu.device, &info, &count, items));
    assert_int_equal(count, 2);
    assert_int_equal(items[0].stages, VK_SHADER_STAGE_VERTEX_BIT);
    assert_string_equal(items[0].name, "vertex");
    assert_int_equal(items[1].stages, VK_SHADER_STAGE_FRAGMENT_BIT);
    assert_string_equal(items[1].name, "fragment");
}

static uint64_t code_size(struct recipe *recipe)
{
    VkPipelineExecutableInfoKHR info = first_executable(recipe);
    VkPipelineExecutableStatisticKHR items[16];
    uint32_t count = COUNT_OF(items);
    for (uint32_t i = 0; i < count; i++)
        items[i] = (VkPipelineExecutableStatisticKHR){.sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_STATISTIC_KHR};
    CHECK(DEVICE_FUNCTION(vkGetPipelineExecutableStatisticsKHR)(gpu.device, &info, &count, items));
    for (uint32_t i = 0; i < count; i++)
        if (strcmp(items[i].name, "Code size") == 0)
            return items[i].value.u64;
    fail_case("there is no statistic of the code's size");
}

TEST(statistics_show_that_unoptimised_code_is_larger)
{
    start_afresh();
    assert_in_range(code_size(compute_recipe(1, 0)), 1,
                    code_size(compute_recipe(1, VK_PIPELINE_CREATE_2_DISABLE_OPTIMIZATION_BIT)) - 1);
}

TEST(representations_go_from_the_ir_to_assembly)
{
    start_afresh();
    static const char *const words[] = {"built_in", "store", "define", "ret"};
    VkPipelineExecutableInfoKHR info = first_executable(compute_recipe(1, 0));
    VkPipelineExecutableInternalRepresentationKHR items[COUNT_OF(words)];
    uint32_t count = COUNT_OF(items);
    for (uint32_t i = 0; i < count; i++)
        items[i] = (VkPipelineExecutableInternalRepresentationKHR){
            .sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INTERNAL_REPRESENTATION_KHR};
    PFN_vkGetPipelineExecutableInternalRepresentationsKHR get =
        DEVICE_FUNCTION(vkGetPipelineExecutableInternalRepresentationsKHR);
    CHECK(get(gpu.device, &info, &count, items));
    assert_int_equal(count, COUNT_OF(items));
    for (uint32_t i = 0; i < count; i++)
        items[i].pData = case_memory(items[i].dataSize);
    CHECK(get(gpu.device, &info, &count, items));
    for (uint32_t i = 0; i < count; i++)
        assert_non_null(strstr(items[i].pData, words[i]));

    items[0].dataSize = 5;
    assert_int_equal(get(gpu.device, &info, &count, items), VK_INCOMPLETE);
    assert_int_equal(strlen(items[0].pData), 4);
}
