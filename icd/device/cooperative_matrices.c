/* The products of cooperative matrices that the device offers. src/matrix/product.c says how they are rounded. */
#include "abi/matrix.h"
#include "icd/device/instance.h"

#define TYPE(name) VK_COMPONENT_TYPE_##name

/*
 * C has the type of the result. Applications tend to take the first that suits, so 32-bit sums come first. The
 * op_constant_null cases of CTS 1.4.6 crash by themselves if a list ends with a product that saturates.
 */
static const struct product {
    VkComponentTypeKHR a, b, sum;
    bool saturates;
} products[] = {
    {TYPE(FLOAT16_KHR), TYPE(FLOAT16_KHR), TYPE(FLOAT32_KHR), false},
    {TYPE(FLOAT16_KHR), TYPE(FLOAT16_KHR), TYPE(FLOAT16_KHR), false},
    {TYPE(FLOAT32_KHR), TYPE(FLOAT32_KHR), TYPE(FLOAT32_KHR), false},
    {TYPE(BFLOAT16_KHR), TYPE(BFLOAT16_KHR), TYPE(FLOAT32_KHR), false},
    {TYPE(BFLOAT16_KHR), TYPE(BFLOAT16_KHR), TYPE(BFLOAT16_KHR), false},
    {TYPE(FLOAT8_E4M3_EXT), TYPE(FLOAT8_E4M3_EXT), TYPE(FLOAT32_KHR), false},
    {TYPE(FLOAT8_E4M3_EXT), TYPE(FLOAT8_E4M3_EXT), TYPE(FLOAT16_KHR), false},
    {TYPE(FLOAT8_E5M2_EXT), TYPE(FLOAT8_E5M2_EXT), TYPE(FLOAT32_KHR), false},
    {TYPE(FLOAT8_E5M2_EXT), TYPE(FLOAT8_E5M2_EXT), TYPE(FLOAT16_KHR), false},
    {TYPE(SINT8_KHR), TYPE(SINT8_KHR), TYPE(SINT32_KHR), false},
    {TYPE(UINT8_KHR), TYPE(UINT8_KHR), TYPE(UINT32_KHR), false},
    {TYPE(SINT8_KHR), TYPE(SINT8_KHR), TYPE(SINT32_KHR), true},
    {TYPE(UINT8_KHR), TYPE(UINT8_KHR), TYPE(UINT32_KHR), true},
    {TYPE(UINT8_KHR), TYPE(SINT8_KHR), TYPE(SINT32_KHR), false},
    {TYPE(SINT8_KHR), TYPE(UINT8_KHR), TYPE(SINT32_KHR), false},
};

VkResult tuff_GetPhysicalDeviceCooperativeMatrixPropertiesKHR(UNUSED VkPhysicalDevice device, uint32_t *count,
                                                              VkCooperativeMatrixPropertiesKHR *properties)
{
    struct output_array output = output_begin(properties, count, sizeof *properties);
    for (size_t i = 0; i < ARRAY_SIZE(products); i++) {
        VkCooperativeMatrixPropertiesKHR *item = output_next(&output);
        if (!item)
            continue;
        item->MSize = item->NSize = item->KSize = MATRIX_BLOCK_SIDE;
        item->AType = products[i].a;
        item->BType = products[i].b;
        item->CType = item->ResultType = products[i].sum;
        item->saturatingAccumulation = products[i].saturates;
        item->scope = VK_SCOPE_SUBGROUP_KHR;
    }
    return output.result;
}

/* The answer is the same for every subgroup size. */
VkResult tuff_GetPhysicalDeviceCooperativeMatrixProperties2EXT(UNUSED VkPhysicalDevice device,
                                                               const VkPhysicalDeviceCooperativeMatrixInfo2EXT *info,
                                                               uint32_t *count,
                                                               VkCooperativeMatrixProperties2EXT *properties)
{
    bool saturates = info->flags & VK_COOPERATIVE_MATRIX_SATURATING_ACCUMULATION_BIT_EXT;
    struct output_array output = output_begin(properties, count, sizeof *properties);
    for (size_t i = 0; i < ARRAY_SIZE(products) && info->scope == VK_SCOPE_SUBGROUP_KHR; i++) {
        VkCooperativeMatrixProperties2EXT *item = products[i].saturates == saturates ? output_next(&output) : NULL;
        if (!item)
            continue;
        item->MGranularity = item->NGranularity = item->KGranularity = MATRIX_BLOCK_SIDE;
        item->AType = products[i].a;
        item->BType = products[i].b;
        item->CType = item->ResultType = products[i].sum;
    }
    return output.result;
}
