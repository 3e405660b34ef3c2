/* VkPipelineCache, carried from one device to the next. */
#include "pipeline_recipes.h"

#define HEADER_BYTES sizeof(VkPipelineCacheHeaderVersionOne)

static struct {
    uint8_t bytes[1 << 17];
    size_t size;
} saved;

static void save(VkPipelineCache cache)
{
    saved.size = sizeof saved.bytes;
    CHECK(vkGetPipelineCacheData(gpu.device, cache, &saved.size, saved.bytes));
}

static VkPipelineCache restore_afresh(void)
{
    start_afresh();
    return cache_create(saved.bytes, saved.size, 0);
}

static void save_pipeline(recipe_maker *make)
{
    start_afresh();
    VkPipelineCache cache = cache_create(NULL, 0, VK_PIPELINE_CACHE_CREATE_EXTERNALLY_SYNCHRONIZED_BIT);
    struct recipe *recipe = make(1, 0);
    cook(recipe, cache);
    assert_int_equal(recipe->whole.flags, VALID);
    save(cache);
}

TEST(saved_data_spares_the_compile)
{
    for (size_t kind = 0; kind < COUNT_OF(all_recipes); kind++) {
        save_pipeline(all_recipes[kind]);
        VkPipelineCache cache = restore_afresh();
        struct recipe *recipe = all_recipes[kind](1, NO_COMPILE);
        check_pipeline(recipe, cook(recipe, cache));
        assert_int_equal(recipe->whole.flags, VALID | CACHE_HIT);
        assert_int_equal(recipe->parts[0].flags, VALID | CACHE_HIT);
    }
}

TEST(a_hit_in_one_stage_is_no_hit_of_the_pipeline)
{
    save_pipeline(graphics_recipe);
    VkPipelineCache cache = restore_afresh();
    struct recipe *recipe = graphics_recipe(2, 0);
    cook(recipe, cache);
    assert_int_equal(recipe->whole.flags, VALID);
    assert_int_equal(recipe->parts[0].flags, VALID | CACHE_HIT);
    assert_int_equal(recipe->parts[1].flags, VALID);
}

TEST(what_the_device_remembers_is_no_hit_but_fills_the_cache)
{
    start_afresh();
    cook(compute_recipe(1, 0), VK_NULL_HANDLE);
    VkPipelineCache cache = cache_create(NULL, 0, 0);
    struct recipe *recipe = compute_recipe(1, 0);
    cook(recipe, cache);
    assert_int_equal(recipe->whole.flags, VALID);
    save(cache);
    cache = restore_afresh();
    cook(compute_recipe(1, NO_COMPILE), cache);
}

TEST(sources_that_come_to_the_same_ir_share_code)
{
    save_pipeline(graphics_recipe);
    VkPipelineCache cache = restore_afresh();
    struct recipe *translated = dynamic_recipe(1, 0), *recipe = graphics_recipe(1, NO_COMPILE);
    translated->stages[0].pSpecializationInfo = recipe->stages[0].pSpecializationInfo = &recipe->constants;
    cook(translated, VK_NULL_HANDLE);
    check_pipeline(recipe, cook(recipe, cache));
}

TEST(a_library_hits_the_cache_and_its_fast_link_does_not)
{
    save_pipeline(graphics_recipe);
    VkPipelineCache cache = restore_afresh();
    struct recipe *parts = graphics_recipe(1, VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR | NO_COMPILE);
    parts->feedback.pNext = &(VkGraphicsPipelineLibraryCreateInfoEXT){
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, .flags = 0xF};
    VkPipeline library = cook(parts, cache);
    assert_int_equal(parts->whole.flags, VALID | CACHE_HIT);

    struct recipe *link = graphics_recipe(1, NO_COMPILE);
    link->graphics.stageCount = link->feedback.pipelineStageCreationFeedbackCount = 0;
    link->feedback.pNext =
        &(VkPipelineLibraryCreateInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, NULL, 1, &library};
    check_pipeline(link, cook(link, cache));
    assert_int_equal(link->whole.flags, VALID);
}

TEST(an_identifier_finds_its_shader_in_the_cache)
{
    save_pipeline(compute_recipe);
    VkPipelineCache cache = restore_afresh();
    struct recipe *recipe = compute_recipe(1, NO_COMPILE);
    VkShaderModuleIdentifierEXT name = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_IDENTIFIER_EXT};
    DEVICE_FUNCTION(vkGetShaderModuleCreateInfoIdentifierEXT)(gpu.device, &recipe->code[0], &name);
    recipe->compute.stage.pNext = &(VkPipelineShaderStageModuleIdentifierCreateInfoEXT){
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_MODULE_IDENTIFIER_CREATE_INFO_EXT, NULL, name.identifierSize,
        name.identifier};
    assert_int_equal(try_recipe(recipe, VK_NULL_HANDLE, NULL), VK_PIPELINE_COMPILE_REQUIRED);
    check_pipeline(recipe, cook(recipe, cache));
}

TEST(a_merged_cache_has_the_pipelines_of_all)
{
    start_afresh();
    VkPipelineCache caches[3];
    for (uint32_t i = 0; i < 3; i++)
        cook(compute_recipe(i, 0), caches[i] = cache_create(NULL, 0, 0));
    CHECK(vkMergePipelineCaches(gpu.device, caches[0], 2, caches + 1));
    save(caches[0]);
    VkPipelineCache merged = restore_afresh();
    for (uint32_t i = 0; i < 3; i++)
        cook(compute_recipe(i, NO_COMPILE), merged);
}

static size_t size_of(VkPipelineCache cache)
{
    size_t size;
    CHECK(vkGetPipelineCacheData(gpu.device, cache, &size, NULL));
    return size;
}

TEST(a_short_buffer_gets_whole_entries)
{
    save_pipeline(graphics_recipe);
    VkPipelineCache cache = restore_afresh();
    assert_int_equal(size_of(cache), saved.size);
    size_t size = saved.size - 1;
    saved.bytes[size] = 0x5A;
    assert_int_equal(vkGetPipelineCacheData(gpu.device, cache, &size, saved.bytes), VK_INCOMPLETE);
    assert_in_range(size, HEADER_BYTES + 1, saved.size - 1);
    assert_int_equal(saved.bytes[saved.size - 1], 0x5A);
    assert_int_equal(size_of(cache_create(saved.bytes, size, 0)), size);

    size = HEADER_BYTES - 1;
    assert_int_equal(vkGetPipelineCacheData(gpu.device, cache, &size, saved.bytes), VK_INCOMPLETE);
    assert_int_equal(size, 0);
}

/* The header holds the UUID of the build and the instruction set. */
TEST(data_that_is_damaged_in_any_byte_or_cut_short_is_ignored)
{
    save_pipeline(compute_recipe);
    start_afresh();
    for (size_t i = 0; i < saved.size; i++) {
        describe_round("byte %zu", i);
        assert_true(size_of(cache_create(saved.bytes, i, 0)) <= (i < HEADER_BYTES ? HEADER_BYTES : i));
        saved.bytes[i] ^= 1 << i % 8;
        VkPipelineCache cache = cache_create(saved.bytes, saved.size, 0);
        saved.bytes[i] ^= 1 << i % 8;
        assert_true(size_of(cache) <= (i < HEADER_BYTES ? HEADER_BYTES : i));
        if (i == HEADER_BYTES) {
            assert_int_equal(try_recipe(compute_recipe(1, NO_COMPILE), cache, NULL), VK_PIPELINE_COMPILE_REQUIRED);
            struct recipe *recipe = compute_recipe(1, 0);
            check_pipeline(recipe, cook(recipe, cache));
        }
    }
}
