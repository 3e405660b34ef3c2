/*
 * VK_EXT_shader_object provides the commands for all dynamic state, even the state of extensions that the device lacks.
 * Those commands must exist, but they have nothing to act on.
 */
#include "icd/device/object.h"

#define IGNORED(name, ...)                                               \
    void tuff_CmdSet##name(UNUSED VkCommandBuffer commands, __VA_ARGS__) \
    {                                                                    \
    }

IGNORED(CoverageModulationModeNV, UNUSED VkCoverageModulationModeNV mode)
IGNORED(CoverageModulationTableEnableNV, UNUSED VkBool32 enable)
IGNORED(CoverageModulationTableNV, UNUSED uint32_t count, UNUSED const float *table)
IGNORED(CoverageReductionModeNV, UNUSED VkCoverageReductionModeNV mode)
IGNORED(CoverageToColorEnableNV, UNUSED VkBool32 enable)
IGNORED(CoverageToColorLocationNV, UNUSED uint32_t location)
IGNORED(RepresentativeFragmentTestEnableNV, UNUSED VkBool32 enable)
IGNORED(ShadingRateImageEnableNV, UNUSED VkBool32 enable)
IGNORED(ViewportSwizzleNV, UNUSED uint32_t first, UNUSED uint32_t count, UNUSED const VkViewportSwizzleNV *swizzles)
IGNORED(ViewportWScalingEnableNV, UNUSED VkBool32 enable)
