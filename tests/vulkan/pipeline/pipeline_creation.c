/* vkCreateGraphicsPipelines and vkCreateComputePipelines, to the letter. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "pipeline_recipes.h"

#define WILD ((void *)16)
#define BATCH 6
#define PARENT VK_PIPELINE_CREATE_2_ALLOW_DERIVATIVES_BIT
#define CHILD VK_PIPELINE_CREATE_2_DERIVATIVE_BIT

static VkResult create_batch(struct recipe *const *recipes, uint32_t count, const VkAllocationCallbacks *allocator,
                             VkPipeline *pipelines)
{
    VkGraphicsPipelineCreateInfo infos[BATCH] = {0};
    for (uint32_t i = 0; i < count; i++)
        infos[i] = recipes[i]->graphics;
    VkResult result = vkCreateGraphicsPipelines(gpu.device, VK_NULL_HANDLE, count, infos, allocator, pipelines);
    for (uint32_t i = 0; i < count && !allocator; i++)
        OWN(vkDestroyPipeline, pipelines[i]);
    return result;
}

static void check_batch_with_failure(VkPipelineCreateFlags2 flags, uint32_t made)
{
    start_afresh();
    struct recipe *recipes[] = {graphics_recipe(0, 0), graphics_recipe(1, NO_COMPILE | flags), graphics_recipe(2, 0)};
    VkPipeline pipelines[] = {WILD, WILD, WILD};
    assert_int_equal(create_batch(recipes, 3, NULL, pipelines), VK_PIPELINE_COMPILE_REQUIRED);
    for (uint32_t i = 0; i < 3; i++) {
        assert_int_equal(pipelines[i] != VK_NULL_HANDLE, made >> i & 1);
        if (pipelines[i])
            check_pipeline(recipes[i], pipelines[i]);
    }
    assert_int_equal(recipes[1]->whole.flags, 0);
}

TEST(a_failed_element_leaves_the_rest_of_its_batch)
{
    check_batch_with_failure(0, 0x5);
}

TEST(early_return_stops_a_batch_at_the_failure)
{
    check_batch_with_failure(VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT, 0x1);
}

TEST(an_element_that_may_not_compile_finds_what_an_earlier_one_made)
{
    start_afresh();
    struct recipe *recipes[] = {graphics_recipe(1, 0), graphics_recipe(1, NO_COMPILE)};
    VkPipeline pipelines[2];
    CHECK(create_batch(recipes, 2, NULL, pipelines));
    check_pipeline(recipes[1], pipelines[1]);
}

TEST(malformed_code_is_an_error_of_its_own_element)
{
    start_afresh();
    struct recipe *recipes[] = {graphics_recipe(0, 0), graphics_recipe(1, 0)};
    recipes[0]->code[1].codeSize = 8;
    VkPipeline pipelines[2];
    assert_true(create_batch(recipes, 2, NULL, pipelines) < 0);
    assert_null(pipelines[0]);
    check_pipeline(recipes[1], pipelines[1]);
}

struct watched_heap {
    pthread_t thread;
    _Atomic int live, calls_from_elsewhere;
};

static void *watched_allocate(void *user, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    (void)scope;
    struct watched_heap *heap = user;
    heap->live++;
    heap->calls_from_elsewhere += !pthread_equal(heap->thread, pthread_self());
    return aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
}

static void watched_free(void *user, void *memory)
{
    struct watched_heap *heap = user;
    heap->live -= memory != NULL;
    heap->calls_from_elsewhere += !pthread_equal(heap->thread, pthread_self());
    free(memory);
}

TEST(a_batch_uses_the_allocator_on_the_calling_thread)
{
    start_afresh();
    struct watched_heap heap = {.thread = pthread_self()};
    VkAllocationCallbacks allocator = {.pUserData = &heap, .pfnAllocation = watched_allocate, .pfnFree = watched_free};
    struct recipe *recipes[BATCH];
    VkPipeline pipelines[BATCH];
    for (uint32_t i = 0; i < BATCH; i++)
        recipes[i] = graphics_recipe(i, 0);
    CHECK(create_batch(recipes, BATCH, &allocator, pipelines));
    assert_true(heap.live >= BATCH);
    for (uint32_t i = 0; i < BATCH; i++) {
        check_pipeline(recipes[i], pipelines[i]);
        vkDestroyPipeline(gpu.device, pipelines[i], &allocator);
    }
    assert_int_equal(heap.live, 0);
    assert_int_equal(heap.calls_from_elsewhere, 0);
}

struct racer {
    pthread_t thread;
    pthread_barrier_t *start;
    struct recipe *recipe;
    VkPipeline pipeline;
    VkResult result;
};

static void *race(void *argument)
{
    struct racer *racer = argument;
    pthread_barrier_wait(racer->start);
    racer->result =
        vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &racer->recipe->compute, NULL, &racer->pipeline);
    return NULL;
}

/* pipeline_disk.c counts this case's compiles. */
TEST(threads_create_two_pipelines_at_once)
{
    start_afresh();
    pthread_barrier_t start;
    pthread_barrier_init(&start, NULL, BATCH);
    struct racer racers[BATCH];
    for (uint32_t i = 0; i < BATCH; i++) {
        racers[i] = (struct racer){.start = &start, .recipe = compute_recipe(i % 2, 0)};
        assert_int_equal(pthread_create(&racers[i].thread, NULL, race, &racers[i]), 0);
    }
    for (uint32_t i = 0; i < BATCH; i++)
        pthread_join(racers[i].thread, NULL);
    pthread_barrier_destroy(&start);
    for (uint32_t i = 0; i < BATCH; i++) {
        CHECK(racers[i].result);
        OWN(vkDestroyPipeline, racers[i].pipeline);
        check_pipeline(racers[i].recipe, racers[i].pipeline);
    }
}

TEST(state_without_a_use_and_dynamic_arrays_are_not_read)
{
    start_afresh();
    struct recipe *recipe = graphics_recipe(1, 0);
    recipe->graphics.pTessellationState = WILD;
    recipe->graphics.pDepthStencilState = WILD;
    recipe->graphics.basePipelineHandle = WILD;
    recipe->viewport.pViewports = WILD;
    recipe->viewport.pScissors = WILD;
    recipe->feedback.pNext = &(VkPipelineRenderingCreateInfo){.sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                                                              .colorAttachmentCount = 1,
                                                              .pColorAttachmentFormats = WILD};
    check_pipeline(recipe, cook(recipe, VK_NULL_HANDLE));
}

TEST(fragment_state_is_not_read_under_rasterizer_discard)
{
    start_afresh();
    struct recipe *recipe = graphics_recipe(1, 0);
    recipe->rasterization.rasterizerDiscardEnable = VK_TRUE;
    recipe->graphics.stageCount = recipe->feedback.pipelineStageCreationFeedbackCount = 1;
    recipe->graphics.pViewportState = WILD;
    recipe->graphics.pMultisampleState = WILD;
    recipe->graphics.pDepthStencilState = WILD;
    recipe->graphics.pColorBlendState = WILD;
    cook(recipe, VK_NULL_HANDLE);
}

TEST(blend_state_is_not_read_without_colour_attachments)
{
    start_afresh();
    struct image depth = attachment_create(VK_FORMAT_D32_SFLOAT, 4, 4, VK_SAMPLE_COUNT_1_BIT);
    struct recipe *recipe = graphics_recipe(1, 0);
    recipe->graphics.renderPass = pass_create((struct pass_info){.depth = &depth}).handle;
    recipe->graphics.pDepthStencilState = &depth_less;
    recipe->graphics.pColorBlendState = WILD;
    cook(recipe, VK_NULL_HANDLE);
}

/* The draw of a dynamic pipeline compiles, when all that the pipeline was made from has gone. */
TEST(nothing_that_a_pipeline_was_made_from_is_needed_later)
{
    start_afresh();
    struct recipe *recipe = dynamic_recipe(7, 0);
    size_t size = recipe->code[0].codeSize;
    uint32_t *words = memcpy(case_memory(size), recipe->code[0].pCode, size);
    recipe->code[0].pCode = words;
    CHECK(vkCreateShaderModule(gpu.device, &recipe->code[1], NULL, &recipe->stages[1].module));
    recipe->stages[1].pNext = NULL;
    recipe->graphics.layout = create_recipe_layout();
    VkPipelineCache cache;
    VkPipelineCacheCreateInfo cache_info = {.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO};
    CHECK(vkCreatePipelineCache(gpu.device, &cache_info, NULL, &cache));
    VkPipeline pipeline = cook(recipe, cache);

    vkDestroyPipelineCache(gpu.device, cache, NULL);
    vkDestroyPipelineLayout(gpu.device, recipe->graphics.layout, NULL);
    vkDestroyShaderModule(gpu.device, recipe->stages[1].module, NULL);
    memset(words, 0xAB, size);
    memset(recipe, 0xAB, sizeof *recipe);
    check_pipeline(graphics_recipe(7, 0), pipeline);
}

/* The two share only the vertex shader. */
static void check_child(const struct recipe *child, VkPipeline pipeline)
{
    assert_int_equal(child->whole.flags, VALID | ACCELERATED);
    assert_int_equal(child->parts[0].flags, VALID | ACCELERATED);
    assert_int_equal(child->parts[1].flags, VALID);
    check_pipeline(child, pipeline);
}

TEST(a_child_by_handle_reuses_its_parents_stages)
{
    start_afresh();
    struct recipe *child = graphics_recipe(2, CHILD);
    child->graphics.basePipelineHandle = cook(graphics_recipe(1, PARENT), VK_NULL_HANDLE);
    check_child(child, cook(child, VK_NULL_HANDLE));
}

TEST(a_child_by_index_reuses_its_parents_stages)
{
    start_afresh();
    struct recipe *recipes[] = {graphics_recipe(1, PARENT), graphics_recipe(1, CHILD), graphics_recipe(2, CHILD)};
    recipes[1]->graphics.basePipelineIndex = recipes[2]->graphics.basePipelineIndex = 0;
    VkPipeline pipelines[3];
    CHECK(create_batch(recipes, 3, NULL, pipelines));
    assert_int_equal(recipes[0]->whole.flags, VALID);
    assert_int_equal(recipes[1]->parts[1].flags, VALID | ACCELERATED);
    check_child(recipes[2], pipelines[2]);
}

TEST(a_child_that_shares_nothing_is_not_accelerated)
{
    start_afresh();
    struct recipe *child = compute_recipe(2, CHILD);
    child->compute.basePipelineHandle = cook(compute_recipe(1, PARENT), VK_NULL_HANDLE);
    cook(child, VK_NULL_HANDLE);
    assert_int_equal(child->whole.flags, VALID);
}

TEST(a_stages_duration_is_part_of_the_pipelines)
{
    start_afresh();
    struct recipe *recipe = graphics_recipe(1, 0);
    cook(recipe, VK_NULL_HANDLE);
    for (int i = 0; i < 2; i++)
        assert_in_range(recipe->parts[i].duration, 1, recipe->whole.duration);
}

/* pipeline_disk.c checks that this case's compiles are quick ones. */
TEST(unoptimised_pipelines_give_the_same_bits)
{
    for (size_t kind = 0; kind < COUNT_OF(all_recipes); kind++) {
        start_afresh();
        struct recipe *plain = all_recipes[kind](9, 0),
                      *quick = all_recipes[kind](9, VK_PIPELINE_CREATE_2_DISABLE_OPTIMIZATION_BIT);
        check_words(check_pipeline(quick, cook(quick, VK_NULL_HANDLE)),
                    check_pipeline(plain, cook(plain, VK_NULL_HANDLE)), RESULT_WORDS);
    }
}

TEST(creation_without_compiling_succeeds_only_for_what_was_made)
{
    for (size_t kind = 0; kind < COUNT_OF(all_recipes); kind++) {
        start_afresh();
        struct recipe *recipe = all_recipes[kind](1, NO_COMPILE);
        assert_int_equal(try_recipe(recipe, VK_NULL_HANDLE, NULL), VK_PIPELINE_COMPILE_REQUIRED);
        cook(all_recipes[kind](1, 0), VK_NULL_HANDLE);
        check_pipeline(recipe, cook(recipe, VK_NULL_HANDLE));
    }
}

TEST(creation_needs_only_the_shaders_whatever_the_state)
{
    start_afresh();
    cook(graphics_recipe(1, 0), VK_NULL_HANDLE);
    struct recipe *recipe = graphics_recipe(1, NO_COMPILE);
    recipe->rasterization.cullMode = VK_CULL_MODE_BACK_BIT;
    cook(recipe, VK_NULL_HANDLE);
    recipe->attachment = blend_over;
    assert_int_equal(try_recipe(recipe, VK_NULL_HANDLE, NULL), VK_SUCCESS);
}

TEST(the_newer_flags_replace_the_older)
{
    start_afresh();
    struct recipe *recipe = compute_recipe(1, 0);
    recipe->compute.flags = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
    recipe->compute.pNext = NULL;
    assert_int_equal(try_recipe(recipe, VK_NULL_HANDLE, NULL), VK_PIPELINE_COMPILE_REQUIRED);
    recipe->compute.pNext = &recipe->flags;
    cook(recipe, VK_NULL_HANDLE);
}
