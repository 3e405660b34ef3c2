/* Modules at and past the limits, on a caller's stack of 64 KiB. GLSL compilers give up long before these depths. */
#include <spirv/unified1/spirv.h>
#include <string.h>
#include <sys/resource.h>

#include "host.h"

enum { MAX_WORDS = 1 << 18, SMALL_STACK = 64 << 10, LANES = 32, MEMORY_CAP_KIB = 1 << 20 };
enum {
    VOID = 1,
    FUNCTION,
    BOOL,
    UINT,
    ZERO,
    ONE,
    WORDS,
    BLOCK,
    TO_BLOCK,
    TO_WORD,
    TO_INPUT,
    OUTPUTS,
    INDEX,
    MAIN,
    FIRST_FREE_ID
};

static uint32_t module[MAX_WORDS], word_count, next_id;

static void emit(SpvOp op, uint32_t count, const uint32_t *operands)
{
    REQUIRE(word_count + count < MAX_WORDS);
    module[word_count] = (count + 1) << SpvWordCountShift | op;
    memcpy(&module[word_count + 1], operands, count * sizeof *operands);
    word_count += count + 1;
}

#define OP(name, ...) emit(SpvOp##name, COUNT_OF(((uint32_t[]){__VA_ARGS__})), (uint32_t[]){__VA_ARGS__})
#define BARE(name) emit(SpvOp##name, 0, module)

/* These give the id of the result. An operand must not make an id. */
#define TYPE(name, ...) (OP(name, next_id, __VA_ARGS__), next_id++)
#define VALUE(name, type, ...) (OP(name, type, next_id, __VA_ARGS__), next_id++)

static void begin_module(void)
{
    memcpy(module, (uint32_t[]){SpvMagicNumber, 0x10300, 0, 0, 0}, sizeof(uint32_t[5]));
    word_count = 5;
    next_id = FIRST_FREE_ID;
    OP(Capability, SpvCapabilityShader);
    OP(MemoryModel, SpvAddressingModelLogical, SpvMemoryModelGLSL450);
    OP(EntryPoint, SpvExecutionModelGLCompute, MAIN, 'm' | 'a' << 8 | 'i' << 16 | 'n' << 24, 0, INDEX);
    OP(ExecutionMode, MAIN, SpvExecutionModeLocalSize, LANES, 1, 1);
    OP(Decorate, INDEX, SpvDecorationBuiltIn, SpvBuiltInLocalInvocationIndex);
    OP(Decorate, WORDS, SpvDecorationArrayStride, 4);
    OP(Decorate, BLOCK, SpvDecorationBlock);
    OP(MemberDecorate, BLOCK, 0, SpvDecorationOffset, 0);
    OP(Decorate, OUTPUTS, SpvDecorationDescriptorSet, 0);
    OP(Decorate, OUTPUTS, SpvDecorationBinding, 0);
    OP(TypeVoid, VOID);
    OP(TypeFunction, FUNCTION, VOID);
    OP(TypeBool, BOOL);
    OP(TypeInt, UINT, 32, 0);
    OP(Constant, UINT, ZERO, 0);
    OP(Constant, UINT, ONE, 1);
    OP(TypeRuntimeArray, WORDS, UINT);
    OP(TypeStruct, BLOCK, WORDS);
    OP(TypePointer, TO_BLOCK, SpvStorageClassStorageBuffer, BLOCK);
    OP(TypePointer, TO_WORD, SpvStorageClassStorageBuffer, UINT);
    OP(TypePointer, TO_INPUT, SpvStorageClassInput, UINT);
    OP(Variable, TO_BLOCK, OUTPUTS, SpvStorageClassStorageBuffer);
    OP(Variable, TO_INPUT, INDEX, SpvStorageClassInput);
}

static void begin_function(uint32_t id)
{
    OP(Function, VOID, id, 0, FUNCTION);
    OP(Label, next_id++);
}

static void end_function(void)
{
    BARE(Return);
    BARE(FunctionEnd);
}

/* Gives the new value of the lane's word. */
static uint32_t add_to_output(uint32_t amount)
{
    uint32_t lane = VALUE(Load, UINT, INDEX);
    uint32_t word = VALUE(AccessChain, TO_WORD, OUTPUTS, ZERO, lane);
    uint32_t old = VALUE(Load, UINT, word);
    uint32_t sum = VALUE(IAdd, UINT, old, amount);
    OP(Store, word, sum);
    return sum;
}

static void nest_branches(uint32_t depth)
{
    begin_module();
    uint32_t first_merge = next_id;
    next_id += depth;
    begin_function(MAIN);
    for (uint32_t i = 0; i < depth; i++) {
        uint32_t sum = add_to_output(ONE);
        uint32_t condition = VALUE(INotEqual, BOOL, sum, ZERO);
        OP(SelectionMerge, first_merge + i, 0);
        OP(BranchConditional, condition, next_id, first_merge + i);
        OP(Label, next_id++);
    }
    for (uint32_t i = depth; i-- > 0;) {
        OP(Branch, first_merge + i);
        OP(Label, first_merge + i);
    }
    end_function();
}

static void nest_calls(uint32_t depth, uint32_t calls_in_each)
{
    begin_module();
    for (uint32_t i = 0, callee = 0; i < depth; i++) {
        uint32_t id = i == depth - 1 ? MAIN : next_id++;
        begin_function(id);
        add_to_output(ONE);
        for (uint32_t call = 0; call < calls_in_each && callee; call++)
            OP(FunctionCall, VOID, next_id++, callee);
        end_function();
        callee = id;
    }
}

/* Each lane passes the length through the end of its own array. */
static void use_private_array(uint32_t length)
{
    begin_module();
    uint32_t size = VALUE(Constant, UINT, length);
    uint32_t array = TYPE(TypeArray, UINT, size);
    uint32_t to_array = TYPE(TypePointer, SpvStorageClassPrivate, array);
    uint32_t to_element = TYPE(TypePointer, SpvStorageClassPrivate, UINT);
    uint32_t variable = VALUE(Variable, to_array, SpvStorageClassPrivate);
    begin_function(MAIN);
    uint32_t one = add_to_output(ONE);
    uint32_t last = VALUE(ISub, UINT, size, one);
    uint32_t element = VALUE(AccessChain, to_element, variable, last);
    OP(Store, element, last);
    add_to_output(VALUE(Load, UINT, element));
    end_function();
}

/* With a cache, the pipeline is compiled at once, on this thread. */
static VkResult create_pipeline(const struct set *set, struct pipeline *pipeline)
{
    VkPipelineCache cache;
    VkComputePipelineCreateInfo info = {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                                  .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"}};
    module[3] = next_id;
    CHECK(vkCreateShaderModule(gpu.device,
                               &(VkShaderModuleCreateInfo){VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                                           .codeSize = word_count * sizeof *module, .pCode = module},
                               NULL, &info.stage.module));
    OWN(vkDestroyShaderModule, info.stage.module);
    CHECK(vkCreatePipelineLayout(gpu.device,
                                 &(VkPipelineLayoutCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                                               .setLayoutCount = 1, .pSetLayouts = &set->layout},
                                 NULL, &info.layout));
    OWN(vkDestroyPipelineLayout, info.layout);
    CHECK(vkCreatePipelineCache(
        gpu.device, &(VkPipelineCacheCreateInfo){.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO}, NULL, &cache));
    OWN(vkDestroyPipelineCache, cache);
    *pipeline = (struct pipeline){.layout = info.layout, .bind_point = VK_PIPELINE_BIND_POINT_COMPUTE};
    VkResult result = vkCreateComputePipelines(gpu.device, cache, 1, &info, NULL, &pipeline->handle);
    OWN(vkDestroyPipeline, pipeline->handle);
    return result;
}

#define REFUSED 0

static void expect(uint32_t sum)
{
    struct buffer outputs = buffer_create(sizeof(uint32_t[LANES]), (uint32_t[LANES]){0});
    struct set set = SET_OF(storage_buffer(&outputs));
    struct pipeline pipeline;
    REQUIRE(create_pipeline(&set, &pipeline) == (sum == REFUSED ? VK_ERROR_UNKNOWN : VK_SUCCESS));
    if (sum == REFUSED)
        return;
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &pipeline, &set);
    vkCmdDispatch(commands, 1, 1, 1);
    commands_run(commands);
    for (uint32_t lane = 0; lane < LANES; lane++)
        REQUIRE(((uint32_t *)outputs.data)[lane] == sum);
}

/* Debian 12's loader lists the device's extensions on the stack, which alone would fill a small one. */
enum { LOADER_STACK = 64 << 10 };

/* A device that one thread opens for another. */
static struct gpu lent_gpu;

static void on_a_small_stack(void (*run)(unsigned thread))
{
    gpu_open();
    lent_gpu = gpu;
    on_threads(1, SMALL_STACK, run);
}

static void run_large_shaders(unsigned thread)
{
    gpu = lent_gpu;
    struct painting painting = painting_create(thread, 96);
    paint(&painting, 0x11223344);

    nest_branches(1023);
    expect(1023);
    nest_calls(2000, 1);
    expect(2000);
    use_private_array(1 << 22);
    expect(1 << 22);
    gpu_close();
}

SCENARIO(large_shaders_from_a_small_stack)
{
    on_threads(1, SMALL_STACK + LOADER_STACK, paint_on_a_new_device);
    on_a_small_stack(run_large_shaders);
}

static void offer_excessive_shaders(unsigned thread)
{
    (void)thread;
    gpu = lent_gpu;
    nest_branches(3000);
    expect(REFUSED);
    nest_calls(3000, 1);
    expect(REFUSED);
    nest_calls(60, 2);
    expect(REFUSED);
    use_private_array(1U << 31);
    expect(REFUSED);
    gpu_close();
}

SCENARIO(excessive_shaders_are_refused_in_bounded_memory)
{
    on_a_small_stack(offer_excessive_shaders);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    REQUIRE(usage.ru_maxrss < MEMORY_CAP_KIB);
}
