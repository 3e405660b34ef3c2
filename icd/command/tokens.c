/* Reads layouts of generated commands, and turns tokens into commands (Vulkan, "Tokenized Command Processing"). */
#include "icd/command/tokens.h"

#include "icd/command/command_buffer.h"
#include "icd/pipeline/pipeline.h"

#define TOKEN(name) VK_INDIRECT_COMMANDS_TOKEN_TYPE_##name##_EXT

/* The values of Direct3D's DXGI_FORMAT that an index buffer can have. */
enum { DXGI_FORMAT_R32_UINT = 42, DXGI_FORMAT_R16_UINT = 57, DXGI_FORMAT_R8_UINT = 62 };

/* A copy of a token's data, which in the sequence is aligned to only 4 bytes. */
union token_data {
    uint32_t indices[STAGE_COUNT];
    uint8_t bytes[MAX_PUSH_CONSTANT_BYTES];
    VkBindIndexBufferIndirectCommandEXT index_buffer;
    VkBindVertexBufferIndirectCommandEXT vertex_buffer;
    VkDrawIndirectCommand draw;
    VkDrawIndexedIndirectCommand draw_indexed;
    VkDrawIndirectCountIndirectCommandEXT draws;
    VkDrawMeshTasksIndirectCommandEXT draw_mesh;
    VkDispatchIndirectCommand dispatch;
    VkTraceRaysIndirectCommand2KHR launch;
};

/* One token of one sequence. */
struct token_use {
    VkCommandBuffer commands;
    const struct sequence *sequence;
    const struct token *token;
    union token_data data;
    bool is_invalid;
};

static void bind_pipeline(struct token_use *use)
{
    uint32_t index = use->data.indices[0];
    VkPipeline pipeline = execution_set_read(use->sequence->set, index).pipeline;
    use->is_invalid = !pipeline || pipeline_from_handle(pipeline)->bind_point != use->sequence->layout->bind_point;
    if (use->is_invalid)
        misuse_report(API_CALL(use->commands, EXECUTE_GENERATED),
                      "entry %u of the execution set has no pipeline that suits the layout", index);
    else
        tuff_CmdBindPipeline(use->commands, VK_PIPELINE_BIND_POINT_MAX_ENUM, pipeline);
}

/* The indices are in the order of the stages' bits. */
static void bind_shaders(struct token_use *use)
{
    const uint32_t *index = use->data.indices;
    for_each_bit(bit, use->token->stages) {
        VkShaderStageFlagBits stage = 1U << bit;
        VkShaderEXT shader = execution_set_read(use->sequence->set, *index).shader;
        use->is_invalid = !shader || shader_object_stage(shader) != stage;
        if (use->is_invalid) {
            misuse_report(API_CALL(use->commands, EXECUTE_GENERATED), "entry %u of the execution set has no %s shader",
                          *index, stage_name(stage_from_bit(stage)));
            return;
        }
        tuff_CmdBindShadersEXT(use->commands, 1, &stage, &shader);
        index++;
    }
}

static void bind_from_set(struct token_use *use)
{
    if (use->token->set_type == VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT)
        bind_pipeline(use);
    else
        bind_shaders(use);
}

static uint8_t *pushed_bytes(const struct token_use *use)
{
    struct command_state *state = command_state_of(use->commands);
    return command_state_edit_bindings(state, use->sequence->layout->bind_point)->push_constants +
           use->token->push_offset;
}

static void push_data(struct token_use *use)
{
    memcpy(pushed_bytes(use), use->data.bytes, use->token->size);
}

static void push_sequence_index(struct token_use *use)
{
    memcpy(pushed_bytes(use), &use->sequence->index, sizeof use->sequence->index);
}

static VkIndexType index_type_of_dxgi(uint32_t format)
{
    switch (format) {
    case DXGI_FORMAT_R32_UINT: return VK_INDEX_TYPE_UINT32;
    case DXGI_FORMAT_R16_UINT: return VK_INDEX_TYPE_UINT16;
    case DXGI_FORMAT_R8_UINT: return VK_INDEX_TYPE_UINT8;
    default: return VK_INDEX_TYPE_NONE_KHR;
    }
}

static void bind_index_buffer(struct token_use *use)
{
    const VkBindIndexBufferIndirectCommandEXT *given = &use->data.index_buffer;
    VkBindIndexBuffer3InfoKHR info = {
        .addressRange = {given->bufferAddress, given->size},
        .indexType = use->token->has_dxgi_format ? index_type_of_dxgi(given->indexType) : given->indexType,
    };
    tuff_CmdBindIndexBuffer3KHR(use->commands, &info);
}

static void bind_vertex_buffer(struct token_use *use)
{
    const VkBindVertexBufferIndirectCommandEXT *given = &use->data.vertex_buffer;
    VkBindVertexBuffer3InfoKHR info = {.setStride = true,
                                       .addressRange = {given->bufferAddress, given->size, given->stride}};
    tuff_CmdBindVertexBuffers3KHR(use->commands, use->token->vertex_binding, 1, &info);
}

static void draw(struct token_use *use)
{
    const VkDrawIndirectCommand *given = &use->data.draw;
    tuff_CmdDraw(use->commands, given->vertexCount, given->instanceCount, given->firstVertex, given->firstInstance);
}

static void draw_indexed(struct token_use *use)
{
    const VkDrawIndexedIndirectCommand *given = &use->data.draw_indexed;
    tuff_CmdDrawIndexed(use->commands, given->indexCount, given->instanceCount, given->firstIndex, given->vertexOffset,
                        given->firstInstance);
}

/* The arguments behind a count token have no size, so they may reach as far as there are addresses. */
static void draw_counted(const struct token_use *use, PFN_vkCmdDrawIndirect2KHR draw_indirect)
{
    const VkDrawIndirectCountIndirectCommandEXT *given = &use->data.draws;
    VkDrawIndirect2InfoKHR info = {
        .addressRange = {given->bufferAddress, ~given->bufferAddress, given->stride},
        .drawCount = MIN(given->commandCount, use->sequence->max_draw_count),
    };
    draw_indirect(use->commands, &info);
}

static void draw_count(struct token_use *use)
{
    draw_counted(use, tuff_CmdDrawIndirect2KHR);
}

static void draw_indexed_count(struct token_use *use)
{
    draw_counted(use, tuff_CmdDrawIndexedIndirect2KHR);
}

static void draw_mesh(struct token_use *use)
{
    const VkDrawMeshTasksIndirectCommandEXT *given = &use->data.draw_mesh;
    tuff_CmdDrawMeshTasksEXT(use->commands, given->groupCountX, given->groupCountY, given->groupCountZ);
}

static void draw_mesh_count(struct token_use *use)
{
    draw_counted(use, tuff_CmdDrawMeshTasksIndirect2EXT);
}

static void dispatch(struct token_use *use)
{
    tuff_CmdDispatch(use->commands, use->data.dispatch.x, use->data.dispatch.y, use->data.dispatch.z);
}

static void trace_rays(struct token_use *use)
{
    tuff_CmdTraceRaysIndirect2KHR(use->commands, (uintptr_t)use->sequence->data + use->token->offset);
}

#define SETS_STATE BIND_POINT_COUNT
#define SIZE_OF(member) sizeof(((union token_data *)NULL)->member)

/* Every kind of token that the device supports. */
static const struct token_kind {
    VkIndirectCommandsTokenTypeEXT type;
    enum bind_point action; /* where it starts work, or SETS_STATE */
    uint32_t size;          /* of its data; 0 if it reads none, or if the layout gives the size */
    void (*record)(struct token_use *use);
} kinds[] = {
    {TOKEN(EXECUTION_SET), SETS_STATE, 0, bind_from_set},
    {TOKEN(PUSH_CONSTANT), SETS_STATE, 0, push_data},
    {TOKEN(PUSH_DATA), SETS_STATE, 0, push_data},
    {TOKEN(SEQUENCE_INDEX), SETS_STATE, 0, push_sequence_index},
    {TOKEN(PUSH_DATA_SEQUENCE_INDEX), SETS_STATE, 0, push_sequence_index},
    {TOKEN(INDEX_BUFFER), SETS_STATE, SIZE_OF(index_buffer), bind_index_buffer},
    {TOKEN(VERTEX_BUFFER), SETS_STATE, SIZE_OF(vertex_buffer), bind_vertex_buffer},
    {TOKEN(DRAW), BIND_POINT_GRAPHICS, SIZE_OF(draw), draw},
    {TOKEN(DRAW_INDEXED), BIND_POINT_GRAPHICS, SIZE_OF(draw_indexed), draw_indexed},
    {TOKEN(DRAW_COUNT), BIND_POINT_GRAPHICS, SIZE_OF(draws), draw_count},
    {TOKEN(DRAW_INDEXED_COUNT), BIND_POINT_GRAPHICS, SIZE_OF(draws), draw_indexed_count},
    {TOKEN(DRAW_MESH_TASKS), BIND_POINT_GRAPHICS, SIZE_OF(draw_mesh), draw_mesh},
    {TOKEN(DRAW_MESH_TASKS_COUNT), BIND_POINT_GRAPHICS, SIZE_OF(draws), draw_mesh_count},
    {TOKEN(DISPATCH), BIND_POINT_COMPUTE, SIZE_OF(dispatch), dispatch},
    {TOKEN(TRACE_RAYS2), BIND_POINT_RAYS, SIZE_OF(launch), trace_rays},
};

/*
 * Every sequence sets all of the layout's state, but most repeat much of the one before. Only the tokens up to the
 * first change are left out, since a later one may have to undo what the changed one does.
 */
static bool repeats_state(const struct sequence *sequence, const struct token *token)
{
    return sequence->previous_data && token->kind->action == SETS_STATE && token->size &&
           memcmp(sequence->data + token->offset, sequence->previous_data + token->offset, token->size) == 0;
}

bool tokens_record(const struct sequence *sequence)
{
    const struct token *token = sequence->layout->tokens;
    const struct token *end = token + sequence->layout->token_count;
    while (repeats_state(sequence, token))
        token++;

    struct token_use use = {command_buffer_to_handle(sequence->commands), .sequence = sequence};
    for (; token < end && !use.is_invalid; token++) {
        assert(token->size <= sizeof use.data);
        use.token = token;
        memcpy(&use.data, sequence->data + token->offset, token->size);
        token->kind->record(&use);
    }
    return !use.is_invalid;
}

bool tokens_fit_set(const struct token_layout *layout, const struct execution_set *set)
{
    for (const struct token *token = layout->tokens; token < layout->tokens + layout->token_count; token++)
        if (token->kind->type == TOKEN(EXECUTION_SET) && (!set || set->type != token->set_type))
            return false;
    return true;
}

static const char *read_set_token(const VkIndirectCommandsExecutionSetTokenEXT *info, struct token *token)
{
    token->set_type = info->type;
    token->stages = info->shaderStages;
    token->size = sizeof(uint32_t);
    if (info->type == VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT)
        return NULL;
    for_each_bit(bit, info->shaderStages)
        if (stage_from_bit(1U << bit) == STAGE_COUNT)
            return "has an unknown shader stage";
    token->size *= __builtin_popcount(info->shaderStages);
    return NULL;
}

/* Push constants are the same flat bytes under every pipeline layout, so none is needed. */
static const char *read_push_token(const VkIndirectCommandsPushConstantTokenEXT *info, struct token *token)
{
    bool is_index = token->kind->record == push_sequence_index;
    uint64_t size = is_index ? sizeof(uint32_t) : info->updateRange.size;
    token->push_offset = info->updateRange.offset;
    token->size = is_index ? 0 : info->updateRange.size;
    return token->push_offset + size > MAX_PUSH_CONSTANT_BYTES ? "reaches beyond maxPushConstantsSize" : NULL;
}

/* Returns what is wrong with the token, or NULL. */
static const char *read_token(const VkIndirectCommandsLayoutTokenEXT *info, bool is_last, struct token *token)
{
    const struct token_kind *kind = kinds;
    while (kind < kinds + ARRAY_SIZE(kinds) && kind->type != info->type)
        kind++;
    if (kind == kinds + ARRAY_SIZE(kinds))
        return "has a type that is not supported";
    if (is_last == (kind->action == SETS_STATE))
        return is_last ? "is the last, but is not an action" : "is an action, but is not the last";
    *token = (struct token){kind, info->offset, .size = kind->size};
    switch (info->type) {
    case TOKEN(EXECUTION_SET): return read_set_token(info->data.pExecutionSet, token);
    case TOKEN(PUSH_CONSTANT):
    case TOKEN(PUSH_DATA):
    case TOKEN(SEQUENCE_INDEX):
    case TOKEN(PUSH_DATA_SEQUENCE_INDEX): return read_push_token(info->data.pPushConstant, token);
    case TOKEN(INDEX_BUFFER):
        token->has_dxgi_format = info->data.pIndexBuffer->mode == VK_INDIRECT_COMMANDS_INPUT_MODE_DXGI_INDEX_BUFFER_EXT;
        return NULL;
    case TOKEN(VERTEX_BUFFER):
        token->vertex_binding = info->data.pVertexBuffer->vertexBindingUnit;
        return token->vertex_binding < MAX_VERTEX_BINDINGS ? NULL : "reaches beyond maxVertexInputBindings";
    default: return NULL;
    }
}

/* Sequences always run in order and need no preprocessing, so the flags change nothing. */
VkResult tuff_CreateIndirectCommandsLayoutEXT(VkDevice device, const VkIndirectCommandsLayoutCreateInfoEXT *info,
                                              const VkAllocationCallbacks *allocator,
                                              VkIndirectCommandsLayoutEXT *handle)
{
    if (!info->tokenCount)
        return REFUSE(VK_ERROR_UNKNOWN, "a layout of generated commands has no token");
    struct token_layout *layout = object_create(device_from_handle(device), allocator,
                                                sizeof *layout + info->tokenCount * sizeof *layout->tokens);
    if (!layout)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    layout->stride = info->indirectStride;
    layout->token_count = info->tokenCount;
    for (uint32_t i = 0; i < info->tokenCount; i++) {
        struct token *token = &layout->tokens[i];
        const char *fault = read_token(&info->pTokens[i], i + 1 == info->tokenCount, token);
        if (fault) {
            object_destroy(device_from_handle(device), allocator, layout);
            return REFUSE(VK_ERROR_UNKNOWN, "token %u of a layout of generated commands %s", i, fault);
        }
        layout->bind_point = token->kind->action;
        if (token->size)
            layout->sequence_size = MAX(layout->sequence_size, (uint64_t)token->offset + token->size);
    }
    *handle = token_layout_to_handle(layout);
    return VK_SUCCESS;
}

void tuff_DestroyIndirectCommandsLayoutEXT(VkDevice device, VkIndirectCommandsLayoutEXT handle,
                                           const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, token_layout_from_handle(handle));
}
