#include "icd/pipeline/shader_module.h"
#include "util/options.h"

VkResult tuff_CreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo *info,
                                 const VkAllocationCallbacks *allocator, VkShaderModule *handle)
{
    struct shader_module *module =
        object_create(device_from_handle(device), allocator, sizeof *module + info->codeSize);
    if (!module)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    module->hash = hash_bytes(info->pCode, info->codeSize);
    module->word_count = info->codeSize / sizeof(uint32_t);
    if (info->codeSize)
        memcpy(module->words, info->pCode, info->codeSize);
    *handle = shader_module_to_handle(module);
    return VK_SUCCESS;
}

void tuff_DestroyShaderModule(VkDevice device, VkShaderModule module, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, shader_module_from_handle(module));
}

static void write_identifier(struct hash hash, VkShaderModuleIdentifierEXT *identifier)
{
    identifier->identifierSize = sizeof hash;
    memcpy(identifier->identifier, &hash, sizeof hash);
}

void tuff_GetShaderModuleIdentifierEXT(VkDevice device UNUSED, VkShaderModule module,
                                       VkShaderModuleIdentifierEXT *identifier)
{
    write_identifier(shader_module_from_handle(module)->hash, identifier);
}

void tuff_GetShaderModuleCreateInfoIdentifierEXT(VkDevice device UNUSED, const VkShaderModuleCreateInfo *info,
                                                 VkShaderModuleIdentifierEXT *identifier)
{
    write_identifier(hash_bytes(info->pCode, info->codeSize), identifier);
}

VkResult shader_read_stage_info(const VkPipelineShaderStageCreateInfo *info, struct spirv_source *source,
                                struct hash *hash)
{
    source->entry_point = info->pName;
    source->specialization = info->pSpecializationInfo;

    const struct shader_module *module = shader_module_from_handle(info->module);
    const VkShaderModuleCreateInfo *inline_module = FIND_IN_CHAIN(info, VkShaderModuleCreateInfo);
    const VkPipelineShaderStageModuleIdentifierCreateInfoEXT *named =
        FIND_IN_CHAIN(info, VkPipelineShaderStageModuleIdentifierCreateInfoEXT);
    *hash = (struct hash){0, 0};
    if (module) {
        source->words = module->words;
        source->name = object_name(&module->object, NULL);
        source->word_count = module->word_count;
        *hash = module->hash;
    } else if (inline_module) {
        source->words = inline_module->pCode;
        source->word_count = inline_module->codeSize / sizeof(uint32_t);
        *hash = hash_bytes(inline_module->pCode, inline_module->codeSize);
    } else if (!named) {
        return REFUSE(VK_ERROR_UNKNOWN, "a %s stage has no shader module", stage_name(source->stage));
    } else if (named->identifierSize == sizeof *hash) {
        memcpy(hash, named->pIdentifier, sizeof *hash);
    }
    return VK_SUCCESS;
}

VkResult shader_find_plain_program(struct shader *shader, struct program **program)
{
    struct stage_key key = program_plain_key(shader);
    return program_find(shader, &key, program);
}

uint32_t shader_subgroup_size(const void *chain)
{
    const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo *required =
        structure_chain_find(chain, VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO);
    uint32_t pinned = options_get()->subgroup_size;
    uint32_t size = required ? required->requiredSubgroupSize : pinned ? pinned : SUBGROUP_SIZE;
    if (is_power_of_two(size) && size >= MIN_SUBGROUP_SIZE && size <= MAX_SUBGROUP_SIZE)
        return size;
    return REFUSE(0U, "a shader requires subgroups of %u, which is no power of two from %u to %u", size,
                  MIN_SUBGROUP_SIZE, MAX_SUBGROUP_SIZE);
}
