/* Compiles only where Khronos' headers are new enough. Both tools/setup and meson.build ask it. */
#include <spirv/unified1/spirv.h>
#include <vulkan/vulkan_core.h>

_Static_assert(VK_HEADER_VERSION_COMPLETE >= VK_MAKE_API_VERSION(0, 1, 4, 357), "Vulkan-Headers are too old");
_Static_assert(SpvCapabilityDescriptorHeapEXT, "SPIRV-Headers are too old");
