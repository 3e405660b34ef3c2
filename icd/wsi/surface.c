/* The entry points that are common to all surfaces, and the headless surface (Vulkan, "Surface Queries"). */
#include "icd/wsi/surface.h"

#include "icd/device/capabilities.h"
#include "icd/device/instance.h"

/*
 * A headless surface takes all of these. A window takes only the first WINDOW_FORMAT_COUNT, whose byte order X servers
 * and Wayland compositors read without a conversion.
 */
static const VkFormat surface_formats[] = {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB,
                                           VK_FORMAT_R8G8B8A8_UNORM};
enum { WINDOW_FORMAT_COUNT = 2 };

static const VkPresentModeKHR present_modes[] = {VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_MAILBOX_KHR,
                                                 VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_FIFO_RELAXED_KHR,
                                                 VK_PRESENT_MODE_FIFO_LATEST_READY_KHR};

struct window_surface *window_surface_if_ours(VkSurfaceKHR handle)
{
    bool is_ours = handle && (uint32_t)((const VkIcdSurfaceBase *)handle)->platform == ICD_LOADER_MAGIC;
    return is_ours ? window_surface_from_handle(handle) : NULL;
}

VkResult window_surface_refuse_foreign(void)
{
    return REFUSE(VK_ERROR_SURFACE_LOST_KHR, "the surface is of a kind that this build of Tuff cannot present to");
}

void *window_surface_create(VkInstance instance, const VkAllocationCallbacks *allocator, size_t size)
{
    struct window_surface *surface = object_alloc(allocator_or(allocator, &instance_from_handle(instance)->allocator),
                                                  size, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (surface) {
        surface->is_supported = true;
        surface->alpha_modes = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR;
    }
    return surface;
}

VkResult tuff_CreateHeadlessSurfaceEXT(VkInstance instance, UNUSED const VkHeadlessSurfaceCreateInfoEXT *info,
                                       const VkAllocationCallbacks *allocator, VkSurfaceKHR *handle)
{
    struct window_surface *surface = window_surface_create(instance, allocator, sizeof *surface);
    if (!surface)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *handle = window_surface_to_handle(surface);
    return VK_SUCCESS;
}

void tuff_DestroySurfaceKHR(VkInstance instance, VkSurfaceKHR handle, const VkAllocationCallbacks *allocator)
{
    struct window_surface *surface = window_surface_if_ours(handle);
    if (surface && surface->system)
        surface->system->close(surface);
    host_free(allocator_or(allocator, &instance_from_handle(instance)->allocator), surface);
}

VkResult tuff_GetPhysicalDeviceSurfaceSupportKHR(UNUSED VkPhysicalDevice device, UNUSED uint32_t family,
                                                 VkSurfaceKHR handle, VkBool32 *supported)
{
    const struct window_surface *surface = window_surface_if_ours(handle);
    *supported = surface && surface->is_supported;
    return VK_SUCCESS;
}

/* Whether the window dictates the swapchain's size, as on X11. Otherwise the swapchain decides. */
static bool has_own_size(const struct window_surface *surface)
{
    return surface->system && surface->system->get_size;
}

VkResult tuff_GetPhysicalDeviceSurfaceCapabilitiesKHR(UNUSED VkPhysicalDevice device, VkSurfaceKHR handle,
                                                      VkSurfaceCapabilitiesKHR *capabilities)
{
    struct window_surface *surface = window_surface_if_ours(handle);
    if (!surface)
        return window_surface_refuse_foreign();
    *capabilities = (VkSurfaceCapabilitiesKHR){
        .minImageCount = 2,
        .currentExtent = {UINT32_MAX, UINT32_MAX},
        .minImageExtent = {1, 1},
        .maxImageExtent = {MAX_IMAGE_SIZE, MAX_IMAGE_SIZE},
        .maxImageArrayLayers = 1,
        .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .supportedCompositeAlpha = surface->alpha_modes,
        .supportedUsageFlags = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                               VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                               VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
    };
    if (!has_own_size(surface))
        return VK_SUCCESS;
    VkResult result = surface->system->get_size(surface, &capabilities->currentExtent);
    capabilities->minImageExtent = capabilities->maxImageExtent = capabilities->currentExtent;
    return result;
}

/*
 * A swapchain can switch between any two modes. The queried mode comes first, because the list must hold it even when
 * the application's array is too short for all.
 */
static void list_compatible_modes(const VkSurfacePresentModeKHR *asked, VkSurfacePresentModeCompatibilityKHR *list)
{
    VkPresentModeKHR modes[ARRAY_SIZE(present_modes)];
    memcpy(modes, present_modes, sizeof modes);
    uint32_t count = 0;
    for (uint32_t i = 0; asked && i < ARRAY_SIZE(modes); i++) {
        if (present_modes[i] == asked->presentMode) {
            modes[i] = modes[0];
            modes[0] = asked->presentMode;
            count = ARRAY_SIZE(modes);
        }
    }
    output_all(list->pPresentModes, &list->presentModeCount, modes, count, sizeof *modes);
}

VkResult tuff_GetPhysicalDeviceSurfaceCapabilities2KHR(VkPhysicalDevice device,
                                                       const VkPhysicalDeviceSurfaceInfo2KHR *info,
                                                       VkSurfaceCapabilities2KHR *capabilities)
{
    VkSurfaceCapabilitiesKHR *basic = &capabilities->surfaceCapabilities;
    VkResult result = tuff_GetPhysicalDeviceSurfaceCapabilitiesKHR(device, info->surface, basic);
    if (result != VK_SUCCESS)
        return result;

    VkSurfaceProtectedCapabilitiesKHR *protection = FIND_IN_CHAIN(capabilities, VkSurfaceProtectedCapabilitiesKHR);
    if (protection)
        protection->supportsProtected = false;
    VkSurfaceCapabilitiesPresentId2KHR *ids = FIND_IN_CHAIN(capabilities, VkSurfaceCapabilitiesPresentId2KHR);
    if (ids)
        ids->presentId2Supported = true;
    VkSurfaceCapabilitiesPresentWait2KHR *waits = FIND_IN_CHAIN(capabilities, VkSurfaceCapabilitiesPresentWait2KHR);
    if (waits)
        waits->presentWait2Supported = true;
    VkSwapchainFlagsSurfaceCapabilitiesEXT *flags = FIND_IN_CHAIN(capabilities, VkSwapchainFlagsSurfaceCapabilitiesEXT);
    if (flags)
        flags->swapchainSupportedFlags =
            VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR | VK_SWAPCHAIN_CREATE_DEFERRED_MEMORY_ALLOCATION_BIT_KHR |
            VK_SWAPCHAIN_CREATE_PRESENT_ID_2_BIT_KHR | VK_SWAPCHAIN_CREATE_PRESENT_WAIT_2_BIT_KHR |
            VK_SWAPCHAIN_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT;
    VkSurfacePresentModeCompatibilityKHR *modes = FIND_IN_CHAIN(capabilities, VkSurfacePresentModeCompatibilityKHR);
    if (modes)
        list_compatible_modes(FIND_IN_CHAIN(info, VkSurfacePresentModeKHR), modes);
    VkSurfacePresentScalingCapabilitiesKHR *scaling =
        FIND_IN_CHAIN(capabilities, VkSurfacePresentScalingCapabilitiesKHR);
    if (scaling)
        *scaling = (VkSurfacePresentScalingCapabilitiesKHR){scaling->sType, scaling->pNext,
                                                            .minScaledImageExtent = basic->minImageExtent,
                                                            .maxScaledImageExtent = basic->maxImageExtent};
    return VK_SUCCESS;
}

static uint32_t format_count(const struct window_surface *surface)
{
    return surface->system ? WINDOW_FORMAT_COUNT : ARRAY_SIZE(surface_formats);
}

bool window_surface_has_format(const struct window_surface *surface, VkFormat format)
{
    for (uint32_t i = 0; i < format_count(surface); i++)
        if (surface_formats[i] == format)
            return true;
    return false;
}

/* Serves both versions of the query: each item of the output has its VkSurfaceFormatKHR at `offset`. */
static VkResult list_formats(VkSurfaceKHR handle, struct output_array output, size_t offset)
{
    const struct window_surface *surface = window_surface_if_ours(handle);
    if (!surface)
        return window_surface_refuse_foreign();
    for (uint32_t i = 0; i < format_count(surface); i++) {
        char *item = output_next(&output);
        if (item)
            *(VkSurfaceFormatKHR *)(item + offset) =
                (VkSurfaceFormatKHR){surface_formats[i], VK_COLOR_SPACE_SRGB_NONLINEAR_KHR};
    }
    return output.result;
}

VkResult tuff_GetPhysicalDeviceSurfaceFormatsKHR(UNUSED VkPhysicalDevice device, VkSurfaceKHR surface, uint32_t *count,
                                                 VkSurfaceFormatKHR *formats)
{
    return list_formats(surface, output_begin(formats, count, sizeof *formats), 0);
}

VkResult tuff_GetPhysicalDeviceSurfaceFormats2KHR(UNUSED VkPhysicalDevice device,
                                                  const VkPhysicalDeviceSurfaceInfo2KHR *info, uint32_t *count,
                                                  VkSurfaceFormat2KHR *formats)
{
    return list_formats(info->surface, output_begin(formats, count, sizeof *formats),
                        offsetof(VkSurfaceFormat2KHR, surfaceFormat));
}

VkResult tuff_GetPhysicalDeviceSurfacePresentModesKHR(UNUSED VkPhysicalDevice device, VkSurfaceKHR surface,
                                                      uint32_t *count, VkPresentModeKHR *modes)
{
    if (!window_surface_if_ours(surface))
        return window_surface_refuse_foreign();
    return output_all(modes, count, present_modes, ARRAY_SIZE(present_modes), sizeof *present_modes);
}

VkResult tuff_GetPhysicalDevicePresentRectanglesKHR(UNUSED VkPhysicalDevice device, VkSurfaceKHR handle,
                                                    uint32_t *count, VkRect2D *rectangles)
{
    struct window_surface *surface = window_surface_if_ours(handle);
    VkRect2D whole = {.extent = {MAX_IMAGE_SIZE, MAX_IMAGE_SIZE}};
    bool is_lost =
        !surface || (has_own_size(surface) && surface->system->get_size(surface, &whole.extent) != VK_SUCCESS);
    return output_all(rectangles, count, &whole, !is_lost, sizeof whole);
}

VkResult tuff_GetDeviceGroupSurfacePresentModesKHR(UNUSED VkDevice device, VkSurfaceKHR surface,
                                                   VkDeviceGroupPresentModeFlagsKHR *modes)
{
    if (!window_surface_if_ours(surface))
        return window_surface_refuse_foreign();
    *modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
    return VK_SUCCESS;
}

VkResult tuff_GetDeviceGroupPresentCapabilitiesKHR(UNUSED VkDevice device,
                                                   VkDeviceGroupPresentCapabilitiesKHR *capabilities)
{
    *capabilities = (VkDeviceGroupPresentCapabilitiesKHR){
        capabilities->sType, capabilities->pNext, {1}, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR};
    return VK_SUCCESS;
}
