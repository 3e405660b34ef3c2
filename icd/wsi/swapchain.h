/* VkSwapchainKHR. */
#pragma once

#include "object.h"

/* For an image that the application binds to the memory of a swapchain's. */
uint8_t *swapchain_image_bytes(VkSwapchainKHR handle, uint32_t index);
